package morning

import (
	"cmp"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
)

// money is an amount in one currency.
type money struct {
	Amount   float64 `json:"amount"`
	Currency string  `json:"currency"`
}

// amountsAndSize gathers a group's amounts, one for each currency, and adds up their sizes to rank it by.
// An amount that has no rate is ranked as it stands, and a group without amounts comes after all that have one.
const amountsAndSize = `
	jsonb_agg(jsonb_build_object('amount', amount, 'currency', currency) ORDER BY currency)
		FILTER (WHERE amount IS NOT NULL) AS amounts,
	coalesce(sum(abs(amount) * coalesce(fx_rate, 1)), -1) AS size`

// exceptionGroup is a run's exceptions of one severity and code.
type exceptionGroup struct {
	Severity book.Severity
	Code     string
	Count    int64
	// Size is that of the largest example.
	Size     float64
	Examples []exceptionExample
}

// exceptionExample is all the exceptions that have one message, as all stale data has on a bank holiday.
type exceptionExample struct {
	Message string `json:"message"`
	Count   int64  `json:"count"`
	// TradeID is the first of the trades that they name, if they name any.
	TradeID string `json:"trade_id"`
	// Amounts are the P&L of the trades concerned.
	Amounts []money `json:"amounts"`
}

// Others counts the exceptions besides the first.
func (e exceptionExample) Others() int64 { return e.Count - 1 }

// More counts the exceptions that Examples leaves out.
func (g *exceptionGroup) More() int64 {
	more := g.Count
	for _, example := range g.Examples {
		more -= example.Count
	}
	return more
}

func (g *exceptionGroup) hasAmount() bool { return g.Size >= 0 }

// exceptionGroupsSQL adds up the amounts of one message, unless it was also said of a currency's rates:
// that amount has every name's in it already.
const exceptionGroupsSQL = `
	WITH by_currency AS (
		SELECT severity, min(code) AS code, message, currency, count(*), min(trade_id) AS trade_id,
			coalesce(sum(amount) FILTER (WHERE entity IS NULL), sum(amount)) AS amount
		FROM all_exceptions
		WHERE ` + thisRun + `
		GROUP BY severity, message, currency
	), messages AS (
		SELECT severity, min(code) AS code, message, sum(count) AS count, min(trade_id) AS trade_id,
			` + amountsAndSize + `
		FROM by_currency
		LEFT JOIN ` + tonightsRates + ` USING (currency)
		GROUP BY severity, message
	), ranked AS (
		SELECT *, row_number() OVER (PARTITION BY severity, code ORDER BY size DESC, trade_id, message) AS place
		FROM messages)
	SELECT severity, code, sum(count)::bigint, max(size),
		jsonb_agg(
			jsonb_build_object('message', left(message, 400), 'count', count, 'trade_id', trade_id, 'amounts', amounts)
			ORDER BY place
		) FILTER (WHERE place <= 3)
	FROM ranked
	GROUP BY severity, code
	ORDER BY severity, sum(count) DESC, code`

func (p *page) readExceptions(r reader) (err error) {
	p.exceptions, err = collect[exceptionGroup](r, exceptionGroupsSQL, nil)
	return err
}

// attentionItem is either some exceptions or a statement.
type attentionItem struct {
	Exceptions *exceptionGroup
	Statement  *statementRow
	size       float64
}

// Attention lists what a person should look at, largest amount first.
func (p *page) Attention() (items []attentionItem) {
	const statementsShown = 5
	for i, statement := range p.Statements {
		if statement.NeedsAttention() && len(items) < statementsShown {
			items = append(items, attentionItem{Statement: &p.Statements[i], size: statement.Size})
		}
	}
	for i, group := range p.exceptions {
		items = append(items, attentionItem{Exceptions: &p.exceptions[i], size: group.Size})
	}
	slices.SortStableFunc(items, func(a, b attentionItem) int { return cmp.Compare(b.size, a.size) })
	return items
}

// NeedsAttention reports whether a person must act.
func (p *page) NeedsAttention() bool {
	return p.Run.Counts.Errors > 0 || p.OutdatedSince != "" || p.MarketChanged ||
		slices.ContainsFunc(p.Statements, statementRow.NeedsAttention)
}

// HasAmountsInDoubt reports whether some exception concerns trades that have P&L tonight.
func (p *page) HasAmountsInDoubt() bool {
	return slices.ContainsFunc(p.exceptions, func(group exceptionGroup) bool { return group.hasAmount() })
}
