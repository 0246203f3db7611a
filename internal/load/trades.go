package load

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

const tradeColumns = `trade_id, revision, book, counterparty, their_trade_id, ` + keyColumns + `, ` + conventionColumns + `,
	side = 'buy', cancelled, notional, coupon_bp, trade_date, maturity_date, effective_date, termination_date,
	binary_payout_pct, fixed_recovery_pct, reference_coupon_pct, upfront_amount, termination_amount`

func scanTrade(r *pgwire.Reader, trade *book.Trade) {
	trade.ID, trade.Revision = r.Text(), book.Revision(r.Int64())
	trade.Book, trade.Counterparty, trade.TheirTradeID = r.Text(), r.Text(), r.Text()
	trade.CurveKey, trade.Conventions, trade.Side = scanKey(r), scanConventions(r), book.Sell
	if r.Bool() {
		trade.Side = book.Buy
	}
	trade.Cancelled, trade.Notional, trade.CouponBP = r.Bool(), r.Numeric().Value, r.Float()
	trade.TradeDate, trade.MaturityDate, trade.EffectiveDate, trade.TerminationDate = r.Date(), r.Date(), r.Date(), r.Date()
	trade.BinaryPayoutPct, trade.FixedRecoveryPct, trade.ReferenceCouponPct = r.OptionalFloat(), r.OptionalFloat(), r.OptionalFloat()
	trade.UpfrontAmount, trade.TerminationAmount = r.Numeric(), r.Numeric()
}

// Scope says which trades a night looks at.
type Scope struct {
	Window
	// Previous is the last official run before the night, or zero.
	Previous book.RunID
	// Baselines holds it, and the earlier runs that have the last mark of a trade which it could not mark.
	Baselines map[book.RunID]*Run
}

// ScopeOf returns a run's scope.
func ScopeOf(ctx context.Context, q database.Querier, run *Run, window Window) (scope Scope, err error) {
	scope = Scope{Window: window, Previous: run.Previous, Baselines: make(map[book.RunID]*Run)}
	if run.Previous == 0 {
		return scope, nil
	}
	previous, err := RunByID(ctx, q, run.Previous)
	if err != nil {
		return scope, err
	}
	scope.Baselines[previous.ID] = previous
	for _, id := range previous.Baselines {
		if scope.Baselines[id], err = RunByID(ctx, q, id); err != nil {
			return scope, err
		}
	}
	return scope, nil
}

// newRevisionsSQL gives the revisions that the night sees and some baseline did not.
func (s Scope) newRevisionsSQL() string {
	seenByAll := "@snapshot"
	for _, run := range s.Baselines {
		seenByAll += " * " + run.Snapshot.SQL()
	}
	return "(@snapshot - " + seenByAll + ")"
}

// tradesSQL leaves out the trades that matured before every baseline, unless they have changed or a default may reach back to them.
func (s Scope) tradesSQL() string {
	oldest, snapshots := s.To, []string{"@snapshot"}
	for _, run := range s.Baselines {
		oldest, snapshots = min(oldest, run.Date), append(snapshots, run.Snapshot.SQL())
	}
	var defaulted []string
	for _, snapshot := range snapshots {
		defaulted = append(defaulted, fmt.Sprintf(`SELECT entity FROM credit_events_as_of(%[1]s)
			UNION SELECT index FROM index_members_as_of(%[1]s) JOIN credit_events_as_of(%[1]s) USING (entity)`, snapshot))
	}
	return fmt.Sprintf("trades_as_of(@snapshot) WHERE trade_date <= @to AND (maturity_date > %s OR revision <@ %s OR entity = ANY (ARRAY(%s)))",
		dateLiteral(oldest), s.newRevisionsSQL(), strings.Join(defaulted, " UNION "))
}

// Survey is what is known of a night's trades before they are streamed.
type Survey struct {
	Keys   map[book.CurveKey]dates.Date // with the latest maturity of an open trade
	Trades int64
	Digest Digest
}

// SurveyTrades finds the curves that a night's trades need.
func SurveyTrades(ctx context.Context, conn *pgx.Conn, scope Scope) (survey Survey, err error) {
	r := pgwire.Query(ctx, conn, scope.bind(`
		SELECT `+keyColumns+`, max(maturity_date) FILTER (WHERE NOT cancelled AND (termination_date > @to) IS NOT FALSE),
			count(*), (sum(hashint8extended(revision, 0)) % 9223372036854775807)::bigint
		FROM `+scope.tradesSQL()+` GROUP BY `+keyColumns))
	survey.Keys = make(map[book.CurveKey]dates.Date)
	for r.Next() {
		key := scanKey(r)
		survey.Keys[key] = r.Date()
		count := r.Int64()
		survey.Trades += count
		survey.Digest.add("trades", book.Revision(r.Int64()), count)
	}
	if err := r.Close(); err != nil {
		return survey, fmt.Errorf("reading trades: %w", err)
	}
	return survey, nil
}

// TradesOf returns the versions that a run saw of the trades that meet a condition, in order of id.
func TradesOf(ctx context.Context, conn *pgx.Conn, run *Run, condition string, args ...any) (trades []book.Trade, err error) {
	r := pgwire.Query(ctx, conn, fmt.Sprintf("SELECT %s FROM trades_as_of(%s) WHERE %s ORDER BY trade_id", tradeColumns, run.Snapshot.SQL(), condition), args...)
	for r.Next() {
		trades = append(trades, book.Trade{})
		scanTrade(r, &trades[len(trades)-1])
	}
	return trades, r.Close()
}

// CheckCounterparty fails if a run saw no trade with a counterparty, since the name is then probably misspelt.
func CheckCounterparty(ctx context.Context, conn *pgx.Conn, run *Run, name string) error {
	var known *string
	err := conn.QueryRow(ctx, fmt.Sprintf(`
		SELECT CASE WHEN NOT EXISTS (SELECT FROM trades_as_of(%[1]s) WHERE counterparty = $1) THEN array_to_string(ARRAY(
			SELECT counterparty FROM trades_as_of(%[1]s) GROUP BY 1 ORDER BY lower(counterparty) <> lower($1), 1 LIMIT 10), ', ') END`, run.Snapshot.SQL()), name).Scan(&known)
	if known != nil {
		return fmt.Errorf("run %d saw no trade with the counterparty %q; spell it as the trades do, such as %s", run.ID, name, *known)
	}
	return err
}

// CheckTradeExists fails unless the book has a trade with this id.
func CheckTradeExists(ctx context.Context, q database.Querier, id string) error {
	var exists bool
	if err := q.QueryRow(ctx, "SELECT EXISTS (SELECT FROM trades WHERE trade_id = $1)", id).Scan(&exists); err != nil || exists {
		return err
	}
	return fmt.Errorf("there is no trade %q; check its id, or import it first", id)
}
