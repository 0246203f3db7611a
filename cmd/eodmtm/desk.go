package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/load"
)

type overrideCommand struct {
	Trade  string     `arg:"" help:"The trade."`
	Date   dates.Date `required:"" placeholder:"YYYY-MM-DD" help:"The first date that the override holds for."`
	Until  dates.Date `placeholder:"YYYY-MM-DD" help:"The last date that it holds for (default: --date)."`
	MTM    string     `name:"mtm" placeholder:"AMOUNT" help:"The dirty value from our side; write a negative one as --mtm=-5."`
	Adjust string     `placeholder:"AMOUNT" help:"In place of --mtm: an amount to add to the model's mark, as in --adjust=-5."`
	Reason string     `required:"" placeholder:"TEXT" help:"Why the model's value will not do."`
	By     string     `required:"" placeholder:"NAME" help:"Who says so."`
}

func (c *overrideCommand) Run(ctx context.Context, env *environment) error {
	if err := cmp.Or(notBlank("reason", c.Reason), notBlank("by", c.By)); err != nil {
		return err
	}
	if (strings.TrimSpace(c.MTM) == "") == (strings.TrimSpace(c.Adjust) == "") {
		return usagef("give --mtm to replace the model's mark or --adjust to add to it, and not both")
	}
	if c.Until != dates.None && c.Until < c.Date {
		return usagef("--until %s is before --date %s", c.Until, c.Date)
	}
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		if err := load.CheckTradeExists(ctx, conn, c.Trade); err != nil {
			return err
		}
		file := ingest.FromRow("the command line", ingest.Overrides,
			c.Date.String(), c.Trade, c.MTM, c.Reason, c.By, c.Until.String(), c.Adjust)
		options := ingest.Options{Kind: ingest.Overrides, Decimal: '.'}
		result, err := ingest.Import(ctx, conn, []*ingest.File{file}, options)
		env.reportImport(result)
		if err != nil {
			return err
		}
		env.log.Info().Msgf("the override takes effect with: eodmtm run --date %s", c.Date)
		return nil
	})
}

type signoffCommand struct {
	Date         dates.Date `required:"" placeholder:"YYYY-MM-DD" help:"The date to lock."`
	By           string     `required:"" placeholder:"NAME" help:"Who signs."`
	Through      bool       `help:"Also lock every earlier date, run or not."`
	AcceptErrors bool       `help:"Sign off although the run has errors, or P&L or inputs that are out of date."`
}

func (c *signoffCommand) Run(ctx context.Context, env *environment) error {
	if err := notBlank("by", c.By); err != nil {
		return err
	}
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		signOff := job.SignOff
		if c.Through {
			signOff = job.SignOffThrough
		}
		run, signed, err := signOff(ctx, conn, c.Date, c.By, c.AcceptErrors)
		switch {
		case err != nil:
			return err
		case signed && c.Through:
			env.log.Info().Msgf("%s is signed off at run %d, and every earlier date is locked; "+
				"an official run of any of them now needs --restate REASON", c.Date, run.ID)
			c.warnOfDoubtfulNights(ctx, env, conn)
		case signed:
			env.log.Info().Msgf("%s is signed off at run %d; another official run now needs --restate REASON",
				c.Date, run.ID)
		default:
			env.log.Info().Msgf("%s was already signed off at run %d", c.Date, run.ID)
		}
		return nil
	})
}

func (c *signoffCommand) warnOfDoubtfulNights(ctx context.Context, env *environment, conn *pgx.Conn) {
	nights, _ := job.DoubtfulNights(ctx, conn, c.Date) // the sign-off stands whether or not this can be said
	if len(nights) > 0 {
		env.log.Warn().Msgf("these nights are locked as they stand, with errors or on data changed since: %s; "+
			"look at each with eodmtm status, and restate it if it matters", strings.Join(nights, ", "))
	}
}
