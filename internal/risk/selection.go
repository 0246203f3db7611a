package risk

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/events"
)

const notRated book.Grade = "NR"

// grades maps the letters of a rating in S&P's, Fitch's or Moody's spelling, in capitals, to its grade.
var grades = map[string]book.Grade{
	"AAA": "AAA",
	"AA":  "AA",
	"A":   "A",
	"BBB": "BBB", "BAA": "BBB",
	"BB": "BB", "BA": "BB",
	"B":   "B",
	"CCC": "CCC", "CAA": "CCC", "CC": "CCC", "CA": "CCC", "C": "CCC", "SD": "CCC", "RD": "CCC", "D": "CCC",
}

// gradeOf reads a rating's letters, and passes over its notch and any outlook.
func gradeOf(rating string) book.Grade {
	letters := strings.TrimPrefix(strings.ToUpper(strings.TrimSpace(rating)), "(P)") // Moody's provisional
	if end := strings.IndexFunc(letters, func(r rune) bool { return !unicode.IsLetter(r) }); end >= 0 {
		letters = letters[:end]
	}
	if grade, isKnown := grades[letters]; isKnown {
		return grade
	}
	return notRated
}

// traitsOf returns what a scenario's rows are matched against: a curve's own key and row of entities.
func traitsOf(key book.CurveKey, registry *events.Registry) book.Selector {
	entity := registry.Entity(key.Entity)
	return book.Selector{
		Entity:    key.Entity,
		Grade:     gradeOf(entity.Rating),
		Sector:    entity.Sector,
		Region:    entity.Region,
		Seniority: key.Seniority,
		Currency:  key.Currency,
	}
}

// byRank lists a selector's fields, the one that outranks the others first.
func byRank(s book.Selector) [6]string {
	return [...]string{s.Entity, string(s.Grade), s.Sector, s.Region, string(s.Seniority), string(s.Currency)}
}

const noMatch = -1

// specificity is higher for a selector that wins over another, or noMatch. Each field outweighs all after it.
func specificity(selector, traits book.Selector) (score int) {
	actual := byRank(traits)
	for i, wanted := range byRank(selector) {
		score *= 2
		switch wanted {
		case "":
		case actual[i]:
			score++
		default:
			return noMatch
		}
	}
	return score
}

// selection finds a scenario's rows for a curve, without trying those that name other entities.
type selection struct {
	name     string
	byEntity map[string][]book.ScenarioRow
}

// newSelection lets a row follow its entity to a successor, as trades do.
func newSelection(scenario Scenario, registry *events.Registry) selection {
	s := selection{name: scenario.Name, byEntity: make(map[string][]book.ScenarioRow)}
	for _, row := range scenario.Rows {
		row.Entity = registry.Successor(row.Entity)
		s.byEntity[row.Entity] = append(s.byEntity[row.Entity], row)
	}
	return s
}

// winners returns a factor's most specific rows that match. They differ only in tenor.
func (s selection) winners(factor book.RiskFactor, traits book.Selector) (rows []book.ScenarioRow) {
	best := noMatch
	for _, entity := range slices.Compact([]string{traits.Entity, ""}) {
		for _, row := range s.byEntity[entity] {
			score := specificity(row.Selector, traits)
			if row.Factor != factor || score == noMatch || score < best {
				continue
			}
			if score > best {
				best = score
				rows = rows[:0]
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// idleSelectors warns of each entity, sector and region that a scenario names and the book does not hold.
func (b *Book) idleSelectors(scenarios []Scenario) (warnings []string) {
	registry := b.market.Events
	type trait struct{ field, value string }
	isHeld := make(map[trait]bool)
	hold := func(name string) {
		entity := registry.Entity(name)
		isHeld[trait{"entity", name}] = true
		isHeld[trait{"sector", entity.Sector}] = true
		isHeld[trait{"region", entity.Region}] = true
	}
	for _, held := range b.accountsAt(ByEntity) {
		hold(held.Name)
		for _, member := range registry.Members(held.Name) {
			hold(member.Entity)
		}
	}
	for _, scenario := range scenarios {
		var idle []trait
		for _, row := range scenario.Rows {
			named := []trait{{"entity", registry.Successor(row.Entity)}, {"sector", row.Sector}, {"region", row.Region}}
			for _, t := range named {
				if t.value != "" && !isHeld[t] && !slices.Contains(idle, t) {
					idle = append(idle, t)
				}
			}
		}
		for _, t := range idle {
			warnings = append(warnings, fmt.Sprintf(
				"the scenario %s names the %s %q, which is in no trade and no held index, so those rows move nothing; "+
					"check its spelling", scenario.Name, t.field, t.value))
		}
	}
	return warnings
}
