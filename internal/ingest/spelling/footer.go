package spelling

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Summariness says whether a row's label is that of a total or an average.
type Summariness uint8

// A word such as TOTAL or NET is a summary or a name, since companies have those tickers.
const (
	NoSummary Summariness = iota
	SummaryOrName
	Summary
)

var (
	tickerLikeWords = strings.Fields("total net sum min max avg mean")
	// closingWords make a summary of whatever comes before them, as in "CREDIT Total".
	closingWords = strings.Fields("total totals subtotal subtotals average summe gesamt")
	summaryWords = slices.Concat(tickerLikeWords, closingWords,
		strings.Fields("grandtotal averages median minimum maximum count gross gesamtsumme zwischensumme"))
	// fillerWords may stand beside a summary's word, as in "Net MTM (USD)" and "Total of 3 trades".
	fillerWords = strings.Fields("grand sub weighted simple overall all mtm npv pv market value valuation amount " +
		"exposure notional position positions balance due to you us portfolio book spread spreads trade trades " +
		"names rows in of usd eur gbp jpy chf cad aud")
)

// SummaryOf judges a label such as Average, "CREDIT Total" or "Total SA".
func SummaryOf(label string) Summariness {
	words := strings.FieldsFunc(strings.ToLower(label), func(r rune) bool { return strings.ContainsRune(" :()*", r) })
	if len(words) == 0 {
		return NoSummary
	}
	for i, word := range words {
		words[i] = strings.ReplaceAll(strings.TrimSuffix(word, "."), "sub-", "sub")
	}
	isSummaryWord := func(word string) bool { return slices.Contains(summaryWords, word) }
	isOtherWord := func(word string) bool {
		isCount := isDigits(word) && len(words) > 2
		return !isSummaryWord(word) && !slices.Contains(fillerWords, word) && !isCount
	}
	switch {
	case slices.Contains(tickerLikeWords, strings.ToLower(label)):
		return SummaryOrName
	case slices.Contains(closingWords, words[len(words)-1]):
		return Summary
	case len(words) > 2 && isSummaryWord(words[0]) && (words[1] == "for" || words[1] == "of"):
		return Summary
	case slices.ContainsFunc(words, isSummaryWord) && !slices.ContainsFunc(words, isOtherWord):
		return Summary
	}
	return NoSummary
}

var totalLabel = regexp.MustCompile(`(?i)^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt)($|[ :(])`)

// StartsWithTotal reports whether a label is one such as "Total BANK-A". So is the name "Total SA".
func StartsWithTotal(label string) bool { return totalLabel.MatchString(label) }

// MayBeSummary also accepts a label that only starts like one, such as "Net amount payable", but not an id: "NET 7".
func MayBeSummary(label string) bool {
	if label == "" || IsPlain(label) {
		return false
	}
	first, rest, _ := strings.Cut(label, " ")
	if rest == "" && strings.ContainsAny(first, decimalDigits) {
		return false
	}
	startsLikeOne := SummaryOf(first) != NoSummary && !strings.ContainsAny(rest, decimalDigits)
	return startsLikeOne || (rest != "" && (StartsWithTotal(label) || SummaryOf(label) != NoSummary))
}

// IsProse reports whether cells read as the pieces of a sentence rather than as names and codes: one of them has a
// word in small letters beside another word, or goes on in small letters from the cell before.
func IsProse(pieces []string) bool {
	const longWords = 4 // as in a disclaimer in capitals
	for i, piece := range pieces {
		words := strings.Fields(piece)
		if len(words) >= longWords || (i == 0 && strings.Contains(piece, ":")) {
			return true
		}
		if (i > 0 || len(words) > 1) && slices.ContainsFunc(words, isSmallWord) {
			return true
		}
	}
	return IsRemark(pieces)
}

func isSmallWord(word string) bool {
	word = strings.TrimRight(word, ".;:!")
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLower(r) })
}

var remark = regexp.MustCompile(`(?i)^(\*|©|(strictly |private and )?confidential\b|disclaimer\b|copyright\b|` +
	`indicative\b|internal( use|$)|(notes?|sources?|draft|end)($|:| of )|page \d)|: `)

// IsRemark reports whether cells are a note even where any names could stand.
func IsRemark(pieces []string) bool {
	if len(pieces) == 0 || (len(pieces) > 1 && !strings.Contains(pieces[0], " ")) {
		return false
	}
	const sentenceWords = 4
	text := strings.Join(pieces, " ")
	smallWords := slices.DeleteFunc(strings.Fields(text), func(word string) bool { return !isSmallWord(word) })
	isSentence := len(smallWords) >= sentenceWords && (len(pieces) == 1 || strings.HasSuffix(text, "."))
	return isSentence || remark.MatchString(pieces[0])
}
