package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

var negativeNumber = regexp.MustCompile(`^-[$€£¥]?\.?\d`)

// joinNegativeNumbers turns "--flag -5" into "--flag=-5". The parser would take the number for a short flag.
func joinNegativeNumbers(args []string) (joined []string) {
	for i, arg := range args {
		if arg == "--" {
			return slices.Concat(joined, args[i:])
		}
		awaitsValue := i > 0 && strings.HasPrefix(args[i-1], "--") && !strings.Contains(args[i-1], "=")
		if awaitsValue && negativeNumber.MatchString(arg) {
			joined[len(joined)-1] += "=" + arg
		} else {
			joined = append(joined, arg)
		}
	}
	return joined
}

// parseAmount reads a flag's amount as a file's cell is read, such as 10mm or 2,500,000.
func parseAmount(flag, text string, currency book.Currency) (float64, error) {
	number, err := spelling.ParseNumber(text)
	if err != nil || number.Unit != spelling.Bare && !number.Unit.IsMultiplier() {
		return 0, usagef("--%s %s is not an amount; write one such as 2500000 or 2.5mm", flag, text)
	}
	// 2,500mm could be 2.5 million or 2.5 billion. In 500,000 alone, nobody means a decimal comma.
	if number.AmbiguousMark == spelling.Comma && number.Unit != spelling.Bare {
		return 0, usagef("--%s %s can be read in two ways; write it without the comma, or with a point", flag, text)
	}
	if number.Currency != "" && book.Currency(number.Currency) != currency {
		return 0, usagef("--%s %s is not in %s; give --currency %s", flag, text, currency, number.Currency)
	}
	amount, err := spelling.ParseNativeNumber(number.Text(spelling.Point, number.Unit.Exponent()))
	if err != nil {
		return 0, usagef("--%s %s: %v", flag, text, err)
	}
	return amount, nil
}
