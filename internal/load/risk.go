package load

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

const scenariosSQL = `
	SELECT revision, scenario, factor, entity, rating, sector, region, seniority, currency, tenor,
		shift_bp, shift_pct, recovery_pct
	FROM scenarios_as_of(@snapshot)
	ORDER BY scenario, factor, entity, rating, sector, region, seniority, currency, tenor`

type scenarioRow struct {
	versioned
	Scenario                                            string
	Factor                                              book.RiskFactor
	Entity, Rating, Sector, Region, Seniority, Currency pgtype.Text
	Tenor                                               tenorColumn
	ShiftBP, ShiftPct, RecoveryPct                      *float64
}

func (r scenarioRow) value() book.ScenarioRow {
	return book.ScenarioRow{
		Scenario: r.Scenario,
		Factor:   r.Factor,
		Selector: book.Selector{
			Entity:    r.Entity.String,
			Grade:     book.Grade(r.Rating.String),
			Sector:    r.Sector.String,
			Region:    r.Region.String,
			Seniority: book.Seniority(r.Seniority.String),
			Currency:  book.Currency(r.Currency.String),
		},
		Tenor:       r.Tenor.Value,
		ShiftBP:     optional(r.ShiftBP).Value,
		ShiftPct:    optional(r.ShiftPct).Value,
		RecoveryPct: optional(r.RecoveryPct),
	}
}

// Scenarios reads the user's stress scenarios.
func Scenarios(ctx context.Context, conn *pgx.Conn, snapshot Snapshot) ([]book.ScenarioRow, error) {
	l := &loader{conn: conn, window: Window{Snapshot: snapshot}}
	rows := read[scenarioRow](ctx, l, "scenarios", scenariosSQL)
	return rows, l.err
}

// EachMarkedTrade calls each, in order of id, with every trade that a run marked or left unmarked.
// The trade is good until each returns.
func EachMarkedTrade(ctx context.Context, conn *pgx.Conn, run *Run, each func(*book.MarkedTrade)) error {
	var trade book.MarkedTrade
	fields := slices.Concat(keyFields(&trade.CurveKey), conventionFields(&trade.Conventions), pgwire.Fields{
		pgwire.Text("book", &trade.Book),
		pgwire.Text("counterparty", &trade.Counterparty),
		pgwire.Parsed("side", &trade.Side, parseSide),
		pgwire.Int64("notional_cents", &trade.Notional),
		pgwire.Float("coupon_bp", &trade.CouponBP),
		pgwire.Date("trade_date", &trade.TradeDate),
		pgwire.Date("maturity_date", &trade.MaturityDate),
		pgwire.Date("effective_date", &trade.EffectiveDate),
		pgwire.Date("first_coupon_date", &trade.FirstCouponDate),
		pgwire.OptionalFloat("binary_payout_pct", &trade.BinaryPayoutPct),
		pgwire.OptionalFloat("fixed_recovery_pct", &trade.FixedRecoveryPct),
		pgwire.OptionalFloat("reference_coupon_pct", &trade.ReferenceCouponPct),
		pgwire.OptionalInt64("mtm_cents", &trade.MTM),
		pgwire.Float("CASE WHEN curve_no IS NOT NULL THEN factor END", &trade.Running),
		pgwire.OptionalFloat("cs01", &trade.CS01),
		pgwire.Bool("curve_source = 'override'", &trade.HasNoModel),
	})
	rows := pgwire.Select(ctx, conn, fields, bindRun(lastMarksSQL, run))
	var marks int64
	for rows.Next() {
		if trade.MTM.Set {
			marks++
		}
		each(&trade)
	}
	if err := rows.Close(); err != nil {
		return fmt.Errorf("reading the marks: %w", err)
	}
	if marks != run.Counts.Marks {
		return fmt.Errorf("run %d has been pruned meanwhile; use the date's present run", run.ID)
	}
	return nil
}

// quotedDatesSQL steps down the index from date to date, so its cost does not grow with the quotes of a date.
// The second half adds the dates of versions that have been replaced or deleted since the snapshot.
const quotedDatesSQL = `
	WITH RECURSIVE quoted (date) AS (
		SELECT @to + 1
		UNION ALL
		SELECT (
			SELECT date FROM cds_quotes
			WHERE date < quoted.date AND quote_type <> 'recovery' AND NOT revision <@ ('{(,)}' - @snapshot)
			ORDER BY date DESC
			LIMIT 1
		)
		FROM quoted
		WHERE date IS NOT NULL
	)
	SELECT date FROM quoted WHERE date <= @to
	UNION
	SELECT date FROM cds_quotes_history
	WHERE date <= @to AND quote_type <> 'recovery' AND revision <@ @snapshot
		AND superseded_in = ANY (ARRAY(SELECT revision FROM revisions WHERE NOT revision <@ @snapshot))
	ORDER BY date`

// QuotedDates returns, in order, the dates up to a run's on which it saw any CDS spread, upfront or price.
func QuotedDates(ctx context.Context, conn *pgx.Conn, run *Run) (quoted []dates.Date, err error) {
	rows := pgwire.Query(ctx, conn, Window{Snapshot: run.Snapshot, To: run.Date}.bind(quotedDatesSQL))
	for rows.Next() {
		quoted = append(quoted, rows.Date())
	}
	return quoted, rows.Close()
}

// PastMarket takes the market data of past dates. A quote is good until AddQuote returns.
type PastMarket interface {
	Ranges() []dates.Range
	AddRates([]book.RateQuote, []book.FXRate)
	AddQuote(*book.CDSQuote)
}

const pastQuotesSQL = `SELECT @columns FROM cds_quotes_as_of(@snapshot) WHERE date BETWEEN @from AND @to AND `

// History reads the rates and then the CDS quotes that a run saw of the dates that past asks for.
func History(ctx context.Context, conn *pgx.Conn, run *Run, past PastMarket) error {
	for _, span := range dates.Merged(past.Ranges()) {
		window := Window{Snapshot: run.Snapshot, From: span.From, To: span.To}
		l := &loader{conn: conn, window: window}
		past.AddRates(read[rateRow](ctx, l, "rates", ratesSQL), read[fxRateRow](ctx, l, "fx_rates", fxRatesSQL))
		if l.err != nil {
			return l.err
		}
		// Nearly all quotes are spreads, and reading only what a spread needs halves the time.
		quote := book.CDSQuote{Type: book.ParSpread}
		spreadFields := append(keyFields(&quote.CurveKey),
			pgwire.Date("date", &quote.Date),
			pgwire.Parsed("tenor", &quote.Tenor, dates.ParseTenor),
			pgwire.Date("maturity_date", &quote.Maturity),
			pgwire.Float("spread_bp", &quote.Level),
		)
		readQuotes := func(fields pgwire.Fields, types ...string) error {
			sql := pastQuotesSQL + "quote_type IN ('" + strings.Join(types, "', '") + "')"
			rows := pgwire.Select(ctx, conn, fields, window.bind(sql))
			for rows.Next() {
				past.AddQuote(&quote)
			}
			return rows.Close()
		}
		err := readQuotes(spreadFields, "par_spread", "quoted_spread")
		if err == nil {
			err = readQuotes(cdsQuoteFields(&quote), "upfront", "price")
		}
		if err != nil {
			return fmt.Errorf("reading the history of cds_quotes: %w", err)
		}
	}
	return nil
}
