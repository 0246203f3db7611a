package report

import "github.com/eodmtm/eodmtm/internal/book"

const notablePerSeverity = 10

// Notable is an exception for the log. It stands for all that have the same words.
type Notable struct {
	*book.Exception
	// Trades counts those of them that name a trade.
	Trades int64
}

// addNotable keeps the first few causes of each severity. A name without a curve has the same words for each of
// its trades, and on a bank holiday every name's warning has.
func addNotable(kept []Notable, exception *book.Exception) []Notable {
	var trades int64
	if exception.TradeID != "" {
		trades = 1
	}
	var ofItsSeverity int
	for i := range kept {
		if kept[i].Severity != exception.Severity {
			continue
		}
		if kept[i].Message == exception.Message {
			kept[i].Trades += trades
			return kept
		}
		ofItsSeverity++
	}
	if ofItsSeverity == notablePerSeverity {
		return kept
	}
	return append(kept, Notable{Exception: exception, Trades: trades})
}
