package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

type priceCommand struct {
	SpreadBP    *float64      `name:"spread-bp" aliases:"spread" placeholder:"BP" xor:"quote" required:"" help:"The quoted spread. Give this or --upfront-pct."`
	UpfrontPct  *float64      `aliases:"upfront" placeholder:"POINTS" xor:"quote" required:"" help:"Or the clean upfront that the buyer pays."`
	CouponBP    float64       `name:"coupon-bp" aliases:"coupon" default:"100" help:"The running coupon."`
	Maturity    string        `aliases:"tenor" default:"5Y" help:"A tenor or a date."`
	RecoveryPct float64       `aliases:"recovery" default:"40" help:"The recovery rate."`
	Notional    float64       `default:"10000000" help:"The notional."`
	Side        string        `enum:"buy,sell" default:"buy" help:"buy or sell protection."`
	Currency    book.Currency `default:"USD" help:"The currency, which chooses the stored discount curve."`
	RatePct     *float64      `aliases:"rate" placeholder:"PCT" help:"Discount at this flat, continuous rate, with no database."`
	Calendar    string        `placeholder:"CAL" help:"The holidays that move coupon dates: US, GB, TARGET, JP, several joined by +, or NONE."`
	Date        dates.Date    `placeholder:"YYYY-MM-DD" help:"The trade date (default: today in --timezone)."`
	curveFlags
	textOrJSON
}

func (c *priceCommand) checkRanges() error {
	return cmp.Or(
		within("spread-bp", c.SpreadBP, 0, 1e6),
		within("upfront-pct", c.UpfrontPct, -1000, 100),
		within("coupon-bp", &c.CouponBP, 0, 1e6),
		within("recovery-pct", &c.RecoveryPct, 0, 99.99),
		within("notional", &c.Notional, 0.01, 1e14),
		within("rate-pct", c.RatePct, -50, 100),
	)
}

// maturityDate reads --maturity, for a trade made on date.
func (c *priceCommand) maturityDate(date dates.Date) (dates.Date, error) {
	if tenor, err := dates.ParseTenor(strings.ToUpper(c.Maturity)); err == nil {
		return dates.StandardMaturity(date, tenor), nil
	}
	maturity, err := dates.Parse(c.Maturity)
	if err != nil {
		return dates.None, usagef("--maturity %s is neither a tenor such as 5Y nor a date as YYYY-MM-DD", c.Maturity)
	}
	return maturity, nil
}

// contract returns the trade that the flags describe, and the one quote of its curve.
func (c *priceCommand) contract(
	date dates.Date, settings market.Settings,
) (quote book.CDSQuote, trade book.Trade, err error) {
	if err := c.checkRanges(); err != nil {
		return quote, trade, err
	}
	maturity, err := c.maturityDate(date)
	if err != nil {
		return quote, trade, err
	}
	if maturity <= c.Model.StepIn(date) {
		err := usagef("--maturity %s is too soon: protection bought on %s would have ended", maturity, date)
		return quote, trade, err
	}
	conventions := book.StandardConventions
	conventions.Calendar, err = dates.ParseCalendar(strings.ToUpper(c.Calendar))
	if err != nil {
		return quote, trade, usagef("--calendar: %v", err)
	}
	key := book.CurveKey{Entity: "the contract", Currency: book.Currency(strings.ToUpper(string(c.Currency)))}
	quote = book.CDSQuote{
		Date:        date,
		CurveKey:    key,
		Term:        book.Term{Maturity: maturity},
		Conventions: conventions,
		CouponBP:    c.CouponBP,
		RecoveryPct: book.Some(c.RecoveryPct),
	}
	if c.SpreadBP != nil {
		quote.Type = book.ParSpread
		quote.Level = *c.SpreadBP
	} else {
		quote.Type = book.Upfront
		quote.Level = *c.UpfrontPct
	}
	trade = book.Trade{
		CurveKey:      key,
		Conventions:   conventions,
		Side:          book.Buy,
		Notional:      book.Round(c.Notional),
		CouponBP:      c.CouponBP,
		TradeDate:     date,
		MaturityDate:  maturity,
		EffectiveDate: settings.TimingOf(key.Currency, date).QuotedContract(date, maturity, conventions).Start,
	}
	if c.Side == book.Sell.String() {
		trade.Side = book.Sell
	}
	return quote, trade, nil
}

func (c *priceCommand) Run(ctx context.Context, env *environment) error {
	settings, err := c.settings()
	if err != nil {
		return err
	}
	date, err := env.dateOrToday(c.Date)
	if err != nil {
		return err
	}
	quote, trade, err := c.contract(date, settings)
	if err != nil {
		return err
	}
	var rates *book.Inputs
	switch {
	case c.RatePct != nil:
		rates = job.FlatRate(date, trade.Currency, *c.RatePct)
		settings.Discount = nil
	case env.DB == "":
		return usagef("no rates: give --rate-pct for a flat rate, or --db for a date's stored ones")
	default:
		err = env.withConn(ctx, reading, func(_ *database.DB, conn *pgx.Conn) (err error) {
			rates, err = job.StoredRates(ctx, conn, date, settings)
			return err
		})
		if err != nil {
			return err
		}
	}
	priced, err := job.Price(ctx, rates, settings, quote, trade)
	if err != nil {
		return err
	}
	for _, warning := range priced.Warnings {
		env.log.Warn().Msg(warning.Message)
	}
	return c.print(env, terminal.WhatIf(&trade, &priced.Mark, priced.Curve))
}
