package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/report/export"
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
	Date        dates.Date    `placeholder:"YYYY-MM-DD" help:"The trade date (default: today in --timezone)."`
	curveFlags
	textOrJSON
}

type textOrJSON struct {
	Format export.Format `enum:"text,json" default:"text" env:"-" help:"text or json."`
	JSON   bool          `name:"json" help:"The same as --format json."`
}

// print writes an answer as JSON, or as its text.
func (f textOrJSON) print(env *environment, answer fmt.Stringer) error {
	if f.JSON || f.Format == export.JSON {
		encoder := json.NewEncoder(env.stdout)
		encoder.SetIndent("", "  ")
		return encoder.Encode(answer)
	}
	_, err := fmt.Fprint(env.stdout, answer)
	return err
}

func (c *priceCommand) contract(date dates.Date) (quote book.CDSQuote, trade book.Trade, err error) {
	if err := cmp.Or(within("spread-bp", c.SpreadBP, 0, 1e6), within("upfront-pct", c.UpfrontPct, -1000, 100), within("coupon-bp", &c.CouponBP, 0, 1e6),
		within("recovery-pct", &c.RecoveryPct, 0, 99.99), within("notional", &c.Notional, 0.01, 1e14), within("rate-pct", c.RatePct, -50, 100)); err != nil {
		return quote, trade, err
	}
	maturity, err := dates.Parse(c.Maturity)
	if tenor, tenorErr := dates.ParseTenor(strings.ToUpper(c.Maturity)); tenorErr == nil {
		maturity = dates.StandardMaturity(date, tenor)
	} else if err != nil {
		return quote, trade, usagef("--maturity %s is neither a tenor such as 5Y nor a date as YYYY-MM-DD", c.Maturity)
	}
	if maturity <= c.Model.StepIn(date) {
		return quote, trade, usagef("--maturity %s is too soon: protection bought on %s would have ended", maturity, date)
	}
	key := book.CurveKey{Entity: "the contract", Currency: book.Currency(strings.ToUpper(string(c.Currency)))}
	quote = book.CDSQuote{
		Date: date, CurveKey: key, Term: book.Term{Maturity: maturity}, Conventions: book.StandardConventions,
		CouponBP: c.CouponBP, RecoveryPct: book.Some(c.RecoveryPct),
	}
	if c.SpreadBP != nil {
		quote.Type, quote.Level = book.ParSpread, *c.SpreadBP
	} else {
		quote.Type, quote.Level = book.Upfront, *c.UpfrontPct
	}
	trade = book.Trade{
		CurveKey: key, Conventions: book.StandardConventions, Side: book.Buy, Notional: book.Round(c.Notional), CouponBP: c.CouponBP,
		TradeDate: date, MaturityDate: maturity, EffectiveDate: c.Model.QuotedContract(date, maturity, book.StandardConventions).Start,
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
	quote, trade, err := c.contract(date)
	if err != nil {
		return err
	}
	var rates *book.Inputs
	switch {
	case c.RatePct != nil:
		rates, settings.Discount = job.FlatRate(date, trade.Currency, *c.RatePct), nil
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
