package load

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// Market reads everything but the trades and the equity data.
func Market(ctx context.Context, conn *pgx.Conn, window Window) (*book.Inputs, Digest, error) {
	l := &loader{conn: conn, window: window}
	inputs := &book.Inputs{
		Date:         window.To,
		RateCurves:   read[rateCurveRow](ctx, l, "rate_curves", rateCurvesSQL),
		Rates:        read[rateRow](ctx, l, "rates", ratesSQL),
		CDSQuotes:    readBulk(ctx, l, "cds_quotes", cdsQuotesSQL, cdsQuoteFields),
		BondQuotes:   read[bondQuoteRow](ctx, l, "bond_quotes", bondQuotesSQL),
		Entities:     read[entityRow](ctx, l, "entities", entitiesSQL),
		IndexMembers: read[indexMemberRow](ctx, l, "index_members", indexMembersSQL),
		IndexFactors: read[indexFactorRow](ctx, l, "index factors", indexFactorsSQL),
		FirstQuotes:  read[firstQuoteRow](ctx, l, "first quotes", firstQuotesSQL),
		CreditEvents: read[creditEventRow](ctx, l, "credit_events", creditEventsSQL),
		FXRates:      read[fxRateRow](ctx, l, "fx_rates", fxRatesSQL),
		Overrides:    read[overrideRow](ctx, l, "overrides", overridesSQL),
	}
	quotes.SortTerms(inputs.CDSQuotes)
	return inputs, l.digest, l.err
}
