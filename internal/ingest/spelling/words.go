package spelling

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// Squash drops case, spaces and punctuation, so that "Trade ID" and trade_id are one. A percent sign becomes "pct".
func Squash(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, strings.ReplaceAll(text, "%", "pct"))
}

// Vocabulary maps squashed spellings to the native one.
type Vocabulary map[string]string

// vocabulary takes lines of a native word and its synonyms.
func vocabulary(lines ...string) Vocabulary {
	v := make(Vocabulary)
	for _, line := range lines {
		words := strings.Fields(line)
		for _, word := range words {
			v[word] = words[0]
			v[Squash(word)] = words[0]
		}
	}
	return v
}

// Native returns a word's native spelling, or the word itself for the database's rules to judge.
func (v Vocabulary) Native(word string) string {
	if native, known := v[word]; known {
		return native
	}
	if native, known := v[Squash(word)]; known {
		return native
	}
	return word
}

// The vocabularies.
var (
	sides = vocabulary(
		"buy b buyer bought buyprotection buyprot protectionbuyer protectionbuy boughtprotection",
		"sell s seller sold sellprotection sellprot protectionseller protectionsell soldprotection",
	)
	Booleans = vocabulary(
		"true t yes y",
		"false f no n",
	)
	Seniorities = vocabulary(
		"SNRFOR senior snr sr seniorunsecured srunsecured snrunsec",
		"SUBLT2 sub subordinated subordinate lt2 lowertier2",
		"SNRLAC seniornonpreferred seniorlossabsorbing",
		"SECDOM secured seniorsecured",
		"JRSUBUT2 juniorsubordinated ut2",
		"PREFT1 preferred tier1",
	)
	QuoteTypes = vocabulary(
		"par_spread par",
		"quoted_spread quoted conventionalspread conventional",
		"upfront pointsupfront points puf",
		"price",
		"recovery",
	)
	Instruments = vocabulary(
		"deposit depo cash moneymarket mm",
		"swap irs",
		"ois oisswap",
		"bill tbill",
		"bond note",
		"par_yield cmt",
		"zero zerorate",
		"discount_factor df",
	)
	BondKinds = vocabulary(
		"fixed fixedrate",
		"floater frn floating",
		"asset_swap asw",
	)
	TradeEventKinds = vocabulary(
		"unwind unwound fullunwind partialunwind termination fulltermination partialtermination terminate "+
			"terminated earlytermination tearup closeout decrease reduction",
		"increase increased upsize",
		"novation novate novated assignment",
		"transfer transferred booktransfer",
		"opening openingbalance",
	)
	frequencies = vocabulary(
		"1M monthly",
		"3M quarterly q",
		"6M semiannual semiannually semi halfyearly",
		"1Y annual annually yearly",
	)
	DayCounts = vocabulary(
		"ACT/360 actual360 a360",
		"ACT/365F act365 act365fixed actual365 actual365f actual365fixed a365 a365f",
		"30/360 30360isda bondbasis",
		"ACT/ACT actualactual actactisda actualactualisda",
	)
	centres = vocabulary(
		"US usny nyc newyork",
		"GB gblo uk lon ldn london",
		"TARGET euta tgt target2",
		"JP jpto tyo tky tokyo",
		"NONE noholidays",
	)
)

// Side returns buy or sell.
func Side(cell string) (string, error) {
	side := sides.Native(cell)
	if side == "buy" || side == "sell" {
		return side, nil
	}
	squashed := Squash(cell)
	if squashed == "l" || strings.Contains(squashed, "long") || strings.Contains(squashed, "short") {
		return "", errors.New(`desks use "long" and "short" both for protection and for risk; ` +
			"write buy or sell, meaning protection")
	}
	return "", errors.New("write buy or sell, meaning protection")
}

// Calendar joins a list of financial centres in the native way.
func Calendar(cell string) string {
	names := strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune("+,;/&|", r) })
	for i, name := range names {
		names[i] = centres.Native(name)
	}
	if len(names) == 0 {
		return cell
	}
	return strings.Join(names, "+")
}

const (
	tenorCount = `(\d{1,4}(?:[.,]\d{1,2})?)`
	tenorUnit  = `(d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?)`
)

var tenorPattern = regexp.MustCompile(`^p?` + tenorCount + `[ -]?` + tenorUnit + `\.?$`)

// Tenor reads 5Y, 5 years, 60M, 0.5Y or O/N. The US Treasury's 1.5 months is six weeks.
func Tenor(cell string) (dates.Tenor, error) {
	if tenor, err := dates.ParseTenor(cell); err == nil {
		return tenor, nil
	}
	text := strings.ToLower(strings.TrimSpace(cell))
	if text == "o/n" || text == "on" || text == "overnight" {
		return dates.ParseTenor("1D")
	}
	if match := tenorPattern.FindStringSubmatch(text); match != nil {
		count, _ := strconv.ParseFloat(strings.Replace(match[1], ",", ".", 1), 64) // the pattern has checked it
		unit := strings.ToUpper(match[2][:1])
		if unit == "Y" {
			count *= 12
			unit = "M"
		}
		if unit == "M" && count == 1.5 {
			count = 6
			unit = "W"
		}
		if count == math.Trunc(count) {
			return dates.ParseTenor(fmt.Sprint(count, unit))
		}
	}
	return dates.Tenor{}, errors.New("not a tenor; write a number and its unit, such as 6M or 5Y")
}

// Frequency returns a coupon period as a tenor, or the cell itself.
func Frequency(cell string) string {
	if tenor, err := Tenor(frequencies.Native(cell)); err == nil {
		return tenor.String()
	}
	return cell
}

// IsGap reports whether a cell says that its value is missing.
// In text only a spreadsheet's own #N/A does, since NA may be a name.
func IsGap(cell string, isText bool) bool {
	if strings.HasPrefix(cell, "#N/A") || strings.HasPrefix(cell, "#n/a") {
		return true
	}
	const longest = len("null")
	if isText || len(cell) > longest {
		return false
	}
	switch strings.ToLower(cell) {
	case "n/a", "na", "n.a.", "null", "-", "--", "\u2013", "\u2014":
		return true
	}
	return false
}

// IsSpreadsheetError reports whether a cell is one such as #REF! or #NAME?.
func IsSpreadsheetError(cell string) bool {
	if len(cell) <= 3 || cell[0] != '#' {
		return false
	}
	return strings.ContainsAny(cell[len(cell)-1:], "!?") && cell == strings.ToUpper(cell)
}

var mangledID = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)

// IsMangledID reports whether text is a long number that a spreadsheet has cut to a few digits.
func IsMangledID(cell string) bool {
	return strings.Contains(cell, "E+") && mangledID.MatchString(cell)
}
