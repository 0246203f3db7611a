package load

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Window is the dates whose quotes a night reads.
type Window struct {
	Snapshot Snapshot
	From, To dates.Date
}

// loader runs one query after another, keeping the first error and the digest of what was read.
type loader struct {
	conn *pgx.Conn
	Window
	digest Digest
	err    error
}

// read runs a query whose first column is the revision. It may use @snapshot, @from and @to.
func read[Row any](ctx context.Context, l *loader, what, sql string, scan func(*pgwire.Reader) Row) (rows []Row) {
	if l.err != nil {
		return nil
	}
	r := pgwire.Query(ctx, l.conn, l.bind(sql))
	counts := make(map[book.Revision]int64)
	// One slice that kept growing would leave five times its size in garbage.
	const rowsPerChunk = 2048
	var chunks [][]Row
	for r.Next() {
		if len(rows) == rowsPerChunk {
			chunks, rows = append(chunks, rows), make([]Row, 0, rowsPerChunk)
		}
		counts[book.Revision(r.Int64())]++
		rows = append(rows, scan(r))
	}
	for revision, count := range counts {
		l.digest.add(what, revision, count)
	}
	if err := r.Close(); err != nil {
		l.err = fmt.Errorf("reading %s: %w", what, err)
	}
	return slices.Concat(append(chunks, rows)...)
}

// bind writes the window into the SQL as constants, which lets the planner fold them. None is a user's text.
func (w Window) bind(sql string) string {
	return strings.NewReplacer("@snapshot", w.Snapshot.SQL(), "@from", dateLiteral(w.From), "@to", dateLiteral(w.To)).Replace(sql)
}

func dateLiteral(date dates.Date) string { return "DATE '" + date.String() + "'" }

// Market reads everything but the trades.
func Market(ctx context.Context, conn *pgx.Conn, window Window) (*book.Inputs, Digest, error) {
	l := &loader{conn: conn, Window: window}
	inputs := &book.Inputs{
		Date:         window.To,
		RateCurves:   read(ctx, l, "rate_curves", rateCurvesSQL, scanRateCurve),
		Rates:        read(ctx, l, "rates", ratesSQL, scanRate),
		CDSQuotes:    read(ctx, l, "cds_quotes", cdsQuotesSQL, scanCDSQuote),
		BondQuotes:   read(ctx, l, "bond_quotes", bondQuotesSQL, scanBondQuote),
		Entities:     read(ctx, l, "entities", entitiesSQL, scanEntity),
		IndexMembers: read(ctx, l, "index_members", indexMembersSQL, scanIndexMember),
		IndexFactors: read(ctx, l, "index factors", indexFactorsSQL, scanIndexFactor),
		CreditEvents: read(ctx, l, "credit_events", creditEventsSQL, scanCreditEvent),
		FXRates:      read(ctx, l, "fx_rates", fxRatesSQL, scanFXRate),
		Overrides:    read(ctx, l, "overrides", overridesSQL, scanOverride),
	}
	return inputs, l.digest, l.err
}

const rateCurvesSQL = `
	SELECT revision, curve, currency, family, spot_lag_days, deposit_day_count, fixed_frequency, fixed_day_count
	FROM rate_curves_as_of(@snapshot) ORDER BY curve`

func scanRateCurve(r *pgwire.Reader) book.RateCurve {
	return book.RateCurve{
		Name: book.CurveName(r.Text()), Currency: book.Currency(r.Text()), Family: book.CurveFamily(r.Text()),
		SpotLagDays: r.OptionalInt32().Value, DepositDayCount: pgwire.Parsed(r, dates.ParseDayCount).Value,
		FixedFrequency: pgwire.Parsed(r, dates.ParseFrequency).Value, FixedDayCount: pgwire.Parsed(r, dates.ParseDayCount).Value,
	}
}

const ratesSQL = `
	SELECT revision, date, curve, instrument, tenor, maturity_date, rate_pct, coupon_pct, price, spot_lag_days, day_count, frequency
	FROM rates_as_of(@snapshot) WHERE date BETWEEN @from AND @to ORDER BY date, curve, instrument, tenor, maturity_date`

func scanRate(r *pgwire.Reader) book.RateQuote {
	return book.RateQuote{
		Date: r.Date(), Curve: book.CurveName(r.Text()), Instrument: book.Instrument(r.Text()), Term: scanTerm(r),
		RatePct: r.OptionalFloat(), CouponPct: r.Float(), Price: r.OptionalFloat(), SpotLagDays: r.OptionalInt32(),
		DayCount: pgwire.Parsed(r, dates.ParseDayCount), Frequency: pgwire.Parsed(r, dates.ParseFrequency),
	}
}

// A name that may be in default also gets its last quotes from before the window: they hold its recovery rate.
const cdsQuotesSQL = `
	WITH quotes AS NOT MATERIALIZED (
		SELECT revision, date, ` + keyColumns + `, tenor, maturity_date, ` + conventionColumns + `, quote_type,
			CASE quote_type WHEN 'upfront' THEN upfront_pct WHEN 'price' THEN price ELSE spread_bp END, coupon_bp, recovery_pct, factor
		FROM cds_quotes_as_of(@snapshot)
	), doubtful AS (
		SELECT entity FROM quotes WHERE quote_type = 'recovery' AND date < @from
		UNION SELECT entity FROM credit_events_as_of(@snapshot) WHERE coalesce(announced_date, determination_date) <= @to
	)
	SELECT * FROM quotes WHERE date BETWEEN @from AND @to
	UNION ALL
	SELECT older.* FROM doubtful, LATERAL (
		SELECT * FROM quotes WHERE entity = doubtful.entity AND date < @from ORDER BY date DESC FETCH FIRST 1 ROW WITH TIES) older
	ORDER BY date, ` + keyColumns

func scanCDSQuote(r *pgwire.Reader) book.CDSQuote {
	return book.CDSQuote{
		Date: r.Date(), CurveKey: scanKey(r), Term: scanTerm(r), Conventions: scanConventions(r), Type: book.QuoteType(r.Text()),
		Level: r.Float(), CouponBP: r.Float(), RecoveryPct: r.OptionalFloat(), Factor: r.OptionalFloat(),
	}
}

const bondQuotesSQL = `
	SELECT revision, date, entity, seniority, currency, NULL, bond_id, kind, maturity_date, coupon_pct, margin_bp, frequency, day_count,
		price, yield_pct, asset_swap_bp, repo_special_bp, recovery_pct
	FROM bond_quotes_as_of(@snapshot) WHERE date BETWEEN @from AND @to ORDER BY date, entity, seniority, currency`

func scanBondQuote(r *pgwire.Reader) book.BondQuote {
	return book.BondQuote{
		Date: r.Date(), CurveKey: scanKey(r), ID: r.Text(), Kind: book.BondKind(r.Text()), Maturity: r.Date(), CouponPct: r.Float(), MarginBP: r.Float(),
		Frequency: pgwire.Parsed(r, dates.ParseFrequency), DayCount: pgwire.Parsed(r, dates.ParseDayCount),
		Price: r.OptionalFloat(), YieldPct: r.OptionalFloat(), AssetSwapBP: r.Float(), RepoSpecialBP: r.Float(), RecoveryPct: r.OptionalFloat(),
	}
}

const entitiesSQL = `SELECT revision, entity, sector, region, rating, is_financial, proxy_entity, is_index FROM entities_as_of(@snapshot)`

func scanEntity(r *pgwire.Reader) book.Entity {
	return book.Entity{
		ID: r.Text(), Sector: r.Text(), Region: r.Text(), Rating: r.Text(), IsFinancial: r.Bool(), ProxyEntity: r.Text(), IsIndex: r.OptionalBool(),
	}
}

const indexMembersSQL = `SELECT revision, index, entity, seniority, weight_pct FROM index_members_as_of(@snapshot) ORDER BY index, entity`

func scanIndexMember(r *pgwire.Reader) book.IndexMember {
	return book.IndexMember{Index: r.Text(), Entity: r.Text(), Seniority: book.Seniority(r.Text()), WeightPct: r.Float()}
}

// Past coupons depend on past factors, so these are read from the beginning, as runs of dates with one factor.
const indexFactorsSQL = `
	WITH daily AS (
		SELECT entity, date, min(factor) AS factor, max(revision) AS revision
		FROM cds_quotes_as_of(@snapshot) WHERE factor IS NOT NULL AND date <= @to GROUP BY entity, date
	), numbered AS (
		SELECT *, row_number() OVER (PARTITION BY entity ORDER BY date) - row_number() OVER (PARTITION BY entity, factor ORDER BY date) AS stretch
		FROM daily
	)
	SELECT sum(revision)::bigint, entity, min(date), max(date), factor FROM numbered GROUP BY entity, factor, stretch ORDER BY 2, 3`

func scanIndexFactor(r *pgwire.Reader) book.IndexFactor {
	return book.IndexFactor{Index: r.Text(), From: r.Date(), To: r.Date(), Factor: r.Float()}
}

const creditEventsSQL = `
	SELECT revision, entity, seniority, determination_date, coalesce(announced_date, determination_date), auction_date, settlement_date,
		final_price, doc_clauses
	FROM credit_events_as_of(@snapshot) WHERE coalesce(announced_date, determination_date) <= @to`

func scanCreditEvent(r *pgwire.Reader) book.CreditEvent {
	event := book.CreditEvent{
		Entity: r.Text(), Seniority: book.Seniority(r.Text()), Determined: r.Date(), Announced: r.Date(), Auction: r.Date(), Settlement: r.Date(),
		FinalPrice: r.OptionalFloat(),
	}
	for clause := range strings.FieldsFuncSeq(r.Text(), func(r rune) bool { return strings.ContainsRune("+,;| ", r) }) {
		event.DocClauses = append(event.DocClauses, book.DocClause(clause))
	}
	return event
}

const fxRatesSQL = `SELECT revision, date, base, currency, rate FROM fx_rates_as_of(@snapshot) WHERE date BETWEEN @from AND @to`

func scanFXRate(r *pgwire.Reader) book.FXRate {
	return book.FXRate{Date: r.Date(), Base: book.Currency(r.Text()), Currency: book.Currency(r.Text()), Rate: r.Float()}
}

const overridesSQL = `SELECT revision, trade_id, mtm, reason, entered_by FROM overrides_as_of(@snapshot) WHERE date = @to`

func scanOverride(r *pgwire.Reader) book.Override {
	return book.Override{TradeID: r.Text(), MTM: r.Numeric().Value, Reason: r.Text(), EnteredBy: r.Text()}
}

const keyColumns = "entity, seniority, currency, doc_clause"

func scanKey(r *pgwire.Reader) book.CurveKey {
	return book.CurveKey{Entity: r.Text(), Seniority: book.Seniority(r.Text()), Currency: book.Currency(r.Text()), DocClause: book.DocClause(r.Text())}
}

const conventionColumns = "frequency, day_count, calendar, pay_accrued_on_default"

func scanConventions(r *pgwire.Reader) book.Conventions {
	return book.Conventions{
		Frequency: pgwire.Parsed(r, dates.ParseFrequency).Value, DayCount: pgwire.Parsed(r, dates.ParseDayCount).Value,
		Calendar: pgwire.Parsed(r, dates.ParseCalendar).Value, PayAccruedOnDefault: r.Bool(),
	}
}

func scanTerm(r *pgwire.Reader) book.Term {
	return book.Term{Tenor: pgwire.Parsed(r, dates.ParseTenor).Value, Maturity: r.Date()}
}
