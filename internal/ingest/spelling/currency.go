package spelling

import (
	"slices"
	"strings"
)

// currencySigns are the signs that name one currency. One comes before any that it ends with.
var currencySigns = [...]struct{ sign, code string }{
	{"€", "EUR"}, {"£", "GBP"},
	{"US$", "USD"}, {"CA$", "CAD"}, {"C$", "CAD"}, {"AU$", "AUD"}, {"A$", "AUD"}, {"NZ$", "NZD"},
	{"HK$", "HKD"}, {"S$", "SGD"}, {"R$", "BRL"}, {"JP¥", "JPY"}, {"CN¥", "CNY"},
}

// cutCurrencySign takes a sign that names one currency out of a text.
func cutCurrencySign(text string) (rest, code string) {
	for _, currency := range currencySigns {
		before, after, found := strings.Cut(text, currency.sign)
		endsCode := before != "" && isCurrencyCode(before[len(before)-1:]) && currency.sign[0] <= 'Z' // as in EUR$
		if found && !endsCode {
			return before + after, currency.code
		}
	}
	return text, ""
}

// SharedSign is a currency sign that several currencies use, or blank.
type SharedSign string

var currenciesBySign = map[SharedSign][]string{
	"$": strings.Fields("USD CAD AUD NZD HKD SGD TWD MXN BRL ARS CLP COP UYU DOP BMD BSD BBD JMD KYD TTD XCD FJD BND"),
	"¥": {"JPY", "CNY", "CNH"},
}

// SharedSignIn returns the $ or ¥ in a cell or a header.
func SharedSignIn(text string) SharedSign {
	switch {
	case strings.Contains(text, "$"):
		return "$"
	case strings.ContainsAny(text, "¥￥"):
		return "¥"
	}
	return ""
}

// Fits reports whether a currency is written with the sign.
func (s SharedSign) Fits(code string) bool { return slices.Contains(currenciesBySign[s], code) }
