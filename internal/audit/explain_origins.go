package audit

import (
	"cmp"
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/report/export"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

// origins traces the quotes that a run read to the imports that wrote them. It keeps the first error.
type origins struct {
	query func(sql string, args ...any) ([]terminal.Figures, error)
	err   error
}

func newOrigins(ctx context.Context, conn *pgx.Conn, run *load.Run) *origins {
	return &origins{query: func(sql string, args ...any) ([]terminal.Figures, error) {
		sql = pgwire.Expand(sql, pgwire.Fragments{"snapshot": run.Snapshot.SQL()})
		return terminal.QueryFigures(ctx, conn, export.Query{SQL: sql, Args: args})
	}}
}

// originSQL always gives one row. $1 is the quote's kind, $2 its date and $3 the name that it is for.
// A quote that was written in SQL has no file, and one that a source worked out has no origin at all.
// If several files of one import quote the name on that date, all are named.
const originSQL = `
	SELECT file, import_id, written_by, date_trunc('second', written_at) AS written_at
	FROM (SELECT max(revision) AS revision FROM @quote) quote
	LEFT JOIN revisions USING (revision)
	CROSS JOIN LATERAL (
		SELECT string_agg(file, ' or ' ORDER BY import_id) AS file,
			CASE count(*) WHEN 1 THEN min(import_id) END AS import_id
		FROM imports
		WHERE revision = quote.revision AND kind = $1 AND added + changed > 0 AND (
			SELECT coalesce(bool_or(date = $2 AND $3 = ANY (names)), true)
			FROM import_contents
			WHERE import_id = imports.import_id)
	) files`

const (
	cdsQuoteSQL = `
		cds_quotes_as_of(@snapshot)
		WHERE date = $2 AND entity = $3 AND currency = $4 AND seniority = $5 AND coalesce(doc_clause, '') = $6
			AND (tenor = $7 OR maturity_date::text = $8)`
	bondQuoteSQL = `
		bond_quotes_as_of(@snapshot)
		WHERE date = $2 AND bond_id = $4`
	rateSQL = `
		rates_as_of(@snapshot)
		WHERE date = $2 AND curve = $3 AND instrument = $4 AND (tenor = $5 OR maturity_date::text = $6)`
)

func (o *origins) of(quoteSQL string, args ...any) terminal.Figures {
	rows, err := o.query(pgwire.Expand(originSQL, pgwire.Fragments{"quote": quoteSQL}), args...)
	o.err = cmp.Or(o.err, err)
	return slices.Concat(rows...)
}

func (o *origins) ofCDS(q book.CDSQuote) terminal.Figures {
	return o.of(cdsQuoteSQL, "cds_quotes", q.Date.Time(), q.Entity,
		q.Currency, q.Seniority, q.DocClause, q.Tenor.String(), q.Maturity.String())
}

func (o *origins) ofBond(q book.BondQuote) terminal.Figures {
	return o.of(bondQuoteSQL, "bond_quotes", q.Date.Time(), q.Entity, q.ID)
}

func (o *origins) ofRate(q book.RateQuote) terminal.Figures {
	return o.of(rateSQL, "rates", q.Date.Time(), q.Curve, q.Instrument, q.Tenor.String(), q.Maturity.String())
}
