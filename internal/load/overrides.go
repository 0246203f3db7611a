package load

import "github.com/eodmtm/eodmtm/internal/book"

const overridesSQL = `
	SELECT revision, trade_id, date, coalesce(until_date, date) AS until_date,
		(coalesce(mtm, adjustment) * 100)::bigint AS amount_cents, mtm IS NULL AS is_adjustment, reason, entered_by
	FROM overrides_on(@to, @snapshot)`

type overrideRow struct {
	versioned
	TradeID, Reason, EnteredBy string
	Date, UntilDate            dateColumn
	AmountCents                book.Cents
	IsAdjustment               bool
}

func (r overrideRow) value() book.Override {
	return book.Override{
		TradeID:      r.TradeID,
		From:         r.Date.Date,
		Until:        r.UntilDate.Date,
		Amount:       r.AmountCents,
		IsAdjustment: r.IsAdjustment,
		Reason:       r.Reason,
		EnteredBy:    r.EnteredBy,
	}
}
