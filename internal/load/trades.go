package load

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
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

const tradesInScope = `trades_as_of(@snapshot) WHERE trade_date <= @to AND maturity_date > @to`

// Survey is what is known of a night's trades before they are streamed.
type Survey struct {
	Keys   map[book.CurveKey]dates.Date // with the latest maturity on each
	Trades int64
	Digest Digest
}

// SurveyTrades finds the curves that a night's trades need.
func SurveyTrades(ctx context.Context, conn *pgx.Conn, window Window) (survey Survey, err error) {
	r := pgwire.Query(ctx, conn, window.bind(`
		SELECT `+keyColumns+`, max(maturity_date), count(*), (sum(hashint8extended(revision, 0)) % 9223372036854775807)::bigint
		FROM `+tradesInScope+` GROUP BY `+keyColumns))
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

// Trades streams a night's trades in order of id.
type Trades struct{ r *pgwire.Reader }

// StreamTrades starts the stream, which holds conn to its end.
func StreamTrades(ctx context.Context, conn *pgx.Conn, window Window) *Trades {
	return &Trades{pgwire.Query(ctx, conn, window.bind("SELECT "+tradeColumns+" FROM "+tradesInScope+" ORDER BY trade_id"))}
}

// Next reads the next trade, if there is one.
func (t *Trades) Next(trade *book.Trade) bool {
	if !t.r.Next() {
		return false
	}
	scanTrade(t.r, trade)
	return true
}

// Err returns the error that ended the stream early, if one did.
func (t *Trades) Err() error { return t.r.Err() }
