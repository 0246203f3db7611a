package main

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

type priceCommand struct {
	quoteFlags
	contractFlags
	SwapRatePct *float64   `placeholder:"PCT" help:"Also value a rate swap in which the buyer pays this fixed rate until default or maturity."`
	RatePct     *float64   `aliases:"rate" placeholder:"PCT" help:"Discount at this flat, continuous rate, with no database."`
	Date        dates.Date `placeholder:"YYYY-MM-DD" help:"The trade date (default: today in --timezone)."`
	curveFlags
	textOrJSON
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
	err = cmp.Or(
		c.checkRanges(),
		within("rate-pct", c.RatePct, -50, 100),
		within("swap-rate-pct", c.SwapRatePct, -50, 100),
	)
	if err != nil {
		return err
	}
	trade, err := c.trade(date, settings)
	if err != nil {
		return err
	}
	if c.MeanIntensityPct != nil && decimalOf(c.MeanReversionPct).Value == 0 {
		env.log.Warn().Msg("--mean-intensity-pct has no effect without a --mean-reversion-pct above zero")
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
	priced, err := job.Price(ctx, rates, settings, trade, c.priceOf(&trade), c.RecoveryPct*book.Percent)
	if err != nil {
		return err
	}
	for _, warning := range priced.Warnings {
		env.log.Warn().Msg(warning.Message)
	}
	figures := terminal.WhatIf(&trade, &priced.Mark, priced.Pricing, priced.WhatIf)
	if fixedRate := decimalOf(c.SwapRatePct); fixedRate.Set {
		figures = append(figures, terminal.SwapFigures(&trade, priced.WhatIf, fixedRate.Value)...)
	}
	return c.print(env, figures)
}
