package report

import (
	"iter"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/value"
)

// marketRows returns the rows of the small tables, which hold the market data behind a run's marks.
func marketRows(usage value.Usage) map[Table]iter.Seq[namedRow] {
	return map[Table]iter.Seq[namedRow]{
		curveResults:    oneRowEach(usage.Curves, curveRow),
		discountResults: rowsOfEach(usage.Discounts, discountRows),
		checkResults:    oneRowEach(usage.Checks, priceCheckRow),
		factorResults:   rowsOfEach(usage.CrossSections, proxyFactorRows),
		shareResults:    rowsOfEach(usage.Indices, indexShareRows),
		signalResults:   oneRowEach(usage.Outlooks, equitySignalRow),
	}
}

func curveRow(curve value.NumberedCurve) namedRow {
	type point = curves.Point
	points := curve.Points()
	return namedRow{
		"curve_no":       curve.No,
		"curve_source":   text(curve.Source),
		"quote_date":     date(curve.QuoteDate),
		"origin":         text(curve.Origin),
		"recovery_pct":   float(book.InPercent(curve.Recovery)),
		"node_dates":     array(points, func(p point) pgtype.Date { return date(p.Date) }),
		"tenors":         array(points, func(p point) pgtype.Text { return text(p.Tenor.String()) }),
		"par_spreads_bp": array(points, func(p point) pgtype.Float8 { return float(p.ParSpread / book.BasisPoint) }),
		"hazards_pct":    array(points, func(p point) pgtype.Float8 { return float(p.Hazard / book.Percent) }),
		"survivals":      array(points, func(p point) pgtype.Float8 { return float(p.Survival) }),
		"densities":      array(points, func(p point) pgtype.Float8 { return float(p.Density) }),
	}.withKey(curve.Key)
}

func discountRows(pricing *curves.Pricing) []namedRow {
	var rows []namedRow
	for _, node := range pricing.Discount.Nodes() {
		rows = append(rows, namedRow{
			"curve":           text(pricing.Rates.Curve.Name),
			"currency":        text(pricing.Rates.Curve.Currency),
			"quote_date":      date(pricing.Rates.QuoteDate()),
			"node_date":       date(node),
			"discount_factor": float(pricing.Discount.On(node)),
		})
	}
	return rows
}

func priceCheckRow(check market.PriceCheck) namedRow {
	return namedRow{
		"curve_source":        text(check.Source),
		"used":                check.Used,
		"quote_date":          date(check.QuoteDate),
		"origin":              text(check.Origin),
		"maturity_date":       date(check.Maturity),
		"spread_5y_bp":        float(check.Spread / book.BasisPoint),
		"basis_bp":            float(check.Basis / book.BasisPoint),
		"previous_spread_bp":  float(check.Previous / book.BasisPoint),
		"yield_spread_bp":     float(check.Plain / book.BasisPoint),
		"eq12_spread_bp":      float(check.Equation12 / book.BasisPoint),
		"firm_only_spread_bp": float(check.FirmOnly / book.BasisPoint),
	}.withKey(check.Key)
}

func proxyFactorRows(section *market.CrossSection) []namedRow {
	level := market.Factor{Trait: "level", Peers: section.Peers, Value: section.Level / book.BasisPoint}
	var rows []namedRow
	for _, factor := range append([]market.Factor{level}, section.Factors...) {
		rows = append(rows, namedRow{
			"tenor":    text(section.Tenor.String()),
			"trait":    text(factor.Trait),
			"category": text(factor.Category),
			"factor":   float(factor.Value),
			"peers":    factor.Peers,
		})
	}
	return rows
}

func indexShareRows(index value.IndexRisk) []namedRow {
	var rows []namedRow
	for _, share := range index.Members {
		rows = append(rows, namedRow{
			"member":           text(share.Entity),
			"weight":           float(share.Weight),
			"share_of_running": float(share.OfRunning),
			"payout":           float(share.Payout),
			"cs01":             float(share.CS01),
			"jtd":              float(share.JTD),
		}.withKey(index.Key))
	}
	return rows
}

func equitySignalRow(outlook market.Outlook) namedRow {
	var fit equity.Merton
	hasFit := outlook.Merton != nil
	if hasFit {
		fit = *outlook.Merton
	}
	hasIntensity := outlook.Status == equity.OK
	hasPremium := outlook.Premium.Factor != 0
	return namedRow{
		"entity":         text(outlook.Entity),
		"is_financial":   outlook.IsFinancial,
		"status":         text(outlook.Status),
		"reason":         text(outlook.Reason),
		"n_obs":          outlook.Observations,
		"price_date":     date(outlook.LastPrice),
		"period_end":     date(outlook.Sheet.PeriodEnd),
		"published_date": date(outlook.Sheet.Published),
		"delta_status":   text(fit.DeltaStatus),
		"mu":             floatIf(hasFit, fit.Mu),
		"sigma":          floatIf(hasFit, fit.Sigma),
		"delta":          floatIf(hasFit, fit.Delta),
		"asset_value":    floatIf(hasFit, fit.AssetValue),
		"default_point":  floatIf(hasFit, fit.DefaultPoint),
		"loglik":         floatIf(hasFit, fit.LogLikelihood),
		"dtd":            floatIf(hasFit, fit.DTD),
		"dtd_star":       floatIf(hasFit, fit.DTDStar),
		"firm_return":    floatIf(hasFit, outlook.FirmReturn),
		"short_history":  outlook.ShortHistory,
		"index_return":   floatIf(hasIntensity, outlook.IndexReturn),
		"bill_rate_pct":  floatIf(hasIntensity, outlook.BillRatePct),
		"fin_dtd":        floatIf(hasIntensity, outlook.FinancialDTD),
		"intensity":      floatIf(hasIntensity, outlook.Intensity),
		"firm_intensity": floatIf(hasIntensity, outlook.FirmIntensity),
		"premium_status": text(outlook.Premium.Status),
		"peers":          outlook.Premium.Peers,
		"premium_factor": floatIf(hasPremium, outlook.Premium.Factor),
		"premium_power":  floatIf(hasPremium, outlook.Premium.Power),
		"hazard":         float(outlook.Hazard),
		"market_hazard":  float(outlook.MarketHazard),
		"early_warning":  outlook.EarlyWarning,
	}
}
