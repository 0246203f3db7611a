package report

import (
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/value"
)

func encodeKey(row *pgwire.Rows, key book.CurveKey) {
	for _, text := range [...]string{key.Entity, string(key.Seniority), string(key.Currency), string(key.DocClause)} {
		row.Text(text)
	}
}

func (w *Writer) encodeCurve(row *pgwire.Rows, curve value.NumberedCurve) {
	row.Start(16)
	row.Int64(int64(w.run.ID))
	row.Int32(curve.No)
	encodeKey(row, curve.Key)
	row.Text(string(curve.Source))
	row.Date(curve.QuoteDate)
	row.Text(curve.Origin)
	row.Float(book.InPercent(curve.Recovery))

	points := curve.Points()
	array := func(elementOID uint32, encode func(curves.Point)) {
		start := row.StartArray(elementOID, len(points))
		for _, point := range points {
			encode(point)
		}
		row.EndArray(start)
	}
	array(pgtype.DateOID, func(p curves.Point) { row.Date(p.Date) })
	array(pgtype.TextOID, func(p curves.Point) { row.Text(p.Tenor.String()) })
	array(pgtype.Float8OID, func(p curves.Point) { row.Float(p.ParSpread / book.BasisPoint) })
	array(pgtype.Float8OID, func(p curves.Point) { row.Float(p.Hazard / book.Percent) })
	array(pgtype.Float8OID, func(p curves.Point) { row.Float(p.Survival) })
	array(pgtype.Float8OID, func(p curves.Point) { row.Float(p.Density) })
}

func (w *Writer) encodeDiscount(row *pgwire.Rows, pricing *curves.Pricing) {
	for _, node := range pricing.Discount.Nodes() {
		row.Start(6)
		row.Int64(int64(w.run.ID))
		row.Text(string(pricing.Rates.Curve.Name))
		row.Text(string(pricing.Rates.Curve.Currency))
		row.Date(pricing.Rates.QuoteDate())
		row.Date(node)
		row.Float(pricing.Discount.On(node))
	}
}

func (w *Writer) encodeCheck(row *pgwire.Rows, check curves.PriceCheck) {
	row.Start(16)
	row.Int64(int64(w.run.ID))
	encodeKey(row, check.Key)
	row.Text(string(check.Source))
	row.Bool(check.Used)
	row.Date(check.QuoteDate)
	row.Text(check.Origin)
	row.Date(check.Maturity)
	for _, spread := range [...]float64{check.Spread, check.Basis, check.Previous, check.Plain, check.Equation12, check.FirmOnly} {
		row.Float(spread / book.BasisPoint)
	}
}

func (w *Writer) encodeCrossSection(row *pgwire.Rows, section *curves.CrossSection) {
	level := curves.Factor{Trait: "level", Peers: section.Peers, Value: section.Level / book.BasisPoint}
	for _, factor := range append([]curves.Factor{level}, section.Factors...) {
		row.Start(6)
		row.Int64(int64(w.run.ID))
		row.Text(section.Tenor.String())
		row.Text(factor.Trait)
		row.Text(factor.Category)
		row.Float(factor.Value)
		row.Int32(factor.Peers)
	}
}

func (w *Writer) encodeShares(row *pgwire.Rows, index value.IndexShares) {
	for _, share := range index.Shares {
		row.Start(9)
		row.Int64(int64(w.run.ID))
		encodeKey(row, index.Key)
		row.Text(share.Entity)
		row.FloatFields(share.WeightPct*book.Percent, share.OfRunning, share.Payout)
	}
}
