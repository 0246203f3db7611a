package ingest

// This file finds the flag that would mend a problem, and keeps flags out of the messages of a command without them.

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// leaveOut returns the flag that leaves a column out.
func leaveOut(header string) string { return fmt.Sprintf("--map '%s='", header) }

// headerRemedy says how a row that is no usable header could be one, or nothing.
func headerRemedy(header []string, options Options) string {
	if extras, format := extraColumns(header, options); len(extras) > 0 {
		return fmt.Sprintf("; if it holds %s, leave out what is not part of them with %s",
			format, strings.Join(extras, " "))
	}
	if mayHaveNamesAcross(header, options) {
		return "; if each column is a name's history, add " +
			"--kind cds_quotes --names-across --set tenor=5Y --set currency=USD, with its own tenor and currency"
	}
	return ""
}

// extraColumns returns the flags for the few columns that alone keep a header from being a vendor's.
func extraColumns(header []string, options Options) (flags []string, format string) {
	const maxExtras, maxColumns = 3, 64
	if len(header) > maxColumns || dateSourceOf(header, options) < 0 || len(vendorLayouts(header, options)) > 0 {
		return nil, ""
	}
	// Such a header is a date and any number of labels, so a column is extra if it spoils one that is known to be good.
	for _, good := range [][]string{{"Date", "1 Mo", "1 Yr"}, {"Date", "USD", "JPY"}} {
		rest := slices.Clone(header)
		flags = nil
		for source, name := range header {
			isDateColumn := strings.EqualFold(name, "date")
			if !isDateColumn && len(vendorLayouts(append(slices.Clone(good), name), options)) == 0 {
				rest[source] = ""
				flags = append(flags, leaveOut(name))
			}
		}
		if layouts := vendorLayouts(rest, options); len(layouts) > 0 && len(flags) <= maxExtras {
			return flags, layouts[0].format
		}
	}
	return nil, ""
}

// guess is a header that may well mean something else than it was taken for.
type guess struct{ header, meaning string }

// guesses lists the optional columns that are known only by a synonym, and the headers that were taken for names.
func (l *layout) guesses() (guesses []guess) {
	for _, f := range l.fields {
		if column := l.kind.Columns[f.column]; f.rank > 0 && !column.Required {
			guesses = append(guesses, guess{header: f.header, meaning: column.Name})
		}
	}
	for _, f := range l.wide {
		if f.group == allEntities {
			guesses = append(guesses, guess{header: f.header, meaning: "a name"})
		}
	}
	return guesses
}

// guessRemedy says how to leave out the header or column that a problem is in, if it is a guess.
func guessRemedy(guesses []guess, place string) string {
	for _, g := range guesses {
		if place == g.header || place == g.meaning {
			return fmt.Sprintf("; if %q is not %s, leave it out with %s", g.header, g.meaning, leaveOut(g.header))
		}
	}
	return ""
}

// flagRemedies pairs each way in which a message offers a flag with what a user can do to the file instead.
var flagRemedies = []struct {
	offer   *regexp.Regexp
	instead string
}{
	{regexp.MustCompile(`say which with --decimal.*comma`), "save it with commas between cells and decimal points"},
	{regexp.MustCompile(`, or say with --map.*`), ""},
	{regexp.MustCompile(`; [^;]* --(map|set|sheet)\b[^;(]*|; --(map|set|sheet)\b[^;(]*`), " "},
}

// withoutFlags rewrites messages for a command that has none of the flags for reading.
func withoutFlags(problems []Problem) {
	for i := range problems {
		cause := problems[i].Cause
		for _, remedy := range flagRemedies {
			cause = remedy.offer.ReplaceAllString(cause, remedy.instead)
		}
		problems[i].Cause = strings.TrimSpace(cause)
	}
}
