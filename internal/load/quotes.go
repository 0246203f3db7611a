package load

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// A name that may be in default also gets its last quotes from before the window: they hold its recovery rate.
const cdsQuotesSQL = `
	WITH quotes AS NOT MATERIALIZED (
		SELECT @columns FROM cds_quotes_as_of(@snapshot) WHERE @is_wanted
	), doubtful AS (
		SELECT entity FROM quotes WHERE quote_type = 'recovery' AND date < @from
		UNION
		SELECT entity FROM credit_events_as_of(@snapshot) WHERE coalesce(announced_date, determination_date) <= @to
	)
	SELECT * FROM quotes WHERE date BETWEEN @from AND @to
	UNION ALL
	SELECT older.*
	FROM doubtful, LATERAL (
		SELECT * FROM quotes
		WHERE entity = doubtful.entity AND date < @from
		ORDER BY date DESC
		FETCH FIRST 1 ROW WITH TIES
	) older
	ORDER BY date, entity, seniority, currency, doc_clause`

func cdsQuoteFields(quote *book.CDSQuote) pgwire.Fields {
	const level = "CASE quote_type WHEN 'upfront' THEN upfront_pct WHEN 'price' THEN price ELSE spread_bp END AS level"
	return slices.Concat(keyFields(&quote.CurveKey), conventionFields(&quote.Conventions), pgwire.Fields{
		pgwire.Date("date", &quote.Date),
		pgwire.Parsed("tenor", &quote.Tenor, dates.ParseTenor),
		pgwire.Date("maturity_date", &quote.Maturity),
		pgwire.Text("quote_type", &quote.Type),
		pgwire.Float(level, &quote.Level),
		pgwire.Float("coupon_bp", &quote.CouponBP),
		pgwire.OptionalFloat("recovery_pct", &quote.RecoveryPct),
		pgwire.OptionalFloat("factor", &quote.Factor),
	})
}

const bondQuotesSQL = `
	SELECT revision, date, entity, seniority, currency, bond_id, kind, maturity_date, coupon_pct, margin_bp,
		frequency, day_count, price, yield_pct, asset_swap_bp, repo_special_bp, recovery_pct
	FROM bond_quotes_as_of(@snapshot)
	WHERE date BETWEEN @from AND @to AND @is_wanted
	ORDER BY date, entity, seniority, currency`

type bondQuoteRow struct {
	versioned
	Date, MaturityDate                      dateColumn
	Entity, BondID                          string
	Seniority                               book.Seniority
	Currency                                book.Currency
	Kind                                    book.BondKind
	Frequency                               frequencyColumn
	DayCount                                dayCountColumn
	CouponPct, MarginBP, Price, YieldPct    *float64
	AssetSwapBP, RepoSpecialBP, RecoveryPct *float64
}

func (r bondQuoteRow) value() book.BondQuote {
	return book.BondQuote{
		Date:          r.Date.Date,
		CurveKey:      book.CurveKey{Entity: r.Entity, Seniority: r.Seniority, Currency: r.Currency},
		ID:            r.BondID,
		Kind:          r.Kind,
		Maturity:      r.MaturityDate.Date,
		CouponPct:     optional(r.CouponPct).Value,
		MarginBP:      optional(r.MarginBP).Value,
		Frequency:     r.Frequency.Optional,
		DayCount:      r.DayCount.Optional,
		Price:         optional(r.Price),
		YieldPct:      optional(r.YieldPct),
		AssetSwapBP:   optional(r.AssetSwapBP).Value,
		RepoSpecialBP: optional(r.RepoSpecialBP).Value,
		RecoveryPct:   optional(r.RecoveryPct),
	}
}
