package main

import (
	"cmp"
	"context"
	"math"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/recon"
)

// notBlank checks pairs of a flag's name and its value.
func notBlank(pairs ...string) error {
	for i := 0; i < len(pairs); i += 2 {
		if strings.TrimSpace(pairs[i+1]) == "" {
			return usagef("--%s is blank; it goes on the record, so give it some text", pairs[i])
		}
	}
	return nil
}

type reconcileCommand struct {
	File         string     `arg:"" help:"The statement; - is standard input."`
	Date         dates.Date `required:"" placeholder:"YYYY-MM-DD" help:"The date that it values the trades on."`
	Counterparty string     `required:"" placeholder:"NAME" help:"Who sent it, as the trades spell the name."`
	View         recon.View `enum:"theirs,ours" default:"theirs" help:"Whose signs and sides it has: theirs or ours."`
	Tolerance    float64    `default:"100" help:"A difference up to this amount, in the trade's currency, is no break."`
	ToleranceBP  float64    `name:"tolerance-bp" default:"0.5" help:"Nor is one up to this many times the trade's CS01."`
	readingFlags
	textOrJSON
}

func (c *reconcileCommand) Run(ctx context.Context, env *environment) error {
	if err := cmp.Or(within("tolerance", &c.Tolerance, 0, math.MaxFloat64), within("tolerance-bp", &c.ToleranceBP, 0, 1e6)); err != nil {
		return err
	}
	options, err := c.options(nil)
	if err != nil {
		return err
	}
	file, err := ingest.Open(c.File, env.stdin)
	if err != nil {
		return err
	}
	defer file.Close()
	lines, result, err := ingest.ReadStatement(file, options)
	if env.reportImport(result); err != nil {
		return err
	}
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		statement := recon.Statement{Date: c.Date, Counterparty: c.Counterparty, File: file.Name, SHA256: file.SHA256, Lines: lines}
		outcome, err := recon.Reconcile(ctx, conn, statement, recon.Settings{View: c.View, Tolerance: c.Tolerance, ToleranceBP: c.ToleranceBP})
		if err != nil {
			return err
		}
		const breaksShown = 10
		summary, err := recon.Summarise(ctx, conn, outcome, breaksShown)
		if err != nil {
			return err
		}
		if err := c.print(env, summary.Document); err != nil || summary.Open == 0 {
			return err
		}
		return attentionf("%d breaks are open; list them with: eodmtm query open_breaks --date %s", summary.Open, c.Date)
	})
}

type noteCommand struct {
	Trade        string     `arg:"" help:"The trade whose break it is, by our id or theirs."`
	Note         string     `required:"" placeholder:"TEXT" help:"What was found or agreed."`
	By           string     `required:"" placeholder:"NAME" help:"Who says so."`
	Accept       bool       `help:"Also accept the break, so that it is no longer open."`
	Date         dates.Date `placeholder:"YYYY-MM-DD" help:"The statement's date (default: the latest that has the trade)."`
	Counterparty string     `placeholder:"NAME" help:"The statement's sender, if several have the id."`
}

func (c *noteCommand) Run(ctx context.Context, env *environment) error {
	if err := notBlank("note", c.Note, "by", c.By); err != nil {
		return err
	}
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		count, err := recon.Annotate(ctx, conn, recon.Note{Date: c.Date, Counterparty: c.Counterparty, TradeID: c.Trade, Text: c.Note, By: c.By, Accepts: c.Accept})
		if err == nil {
			env.log.Info().Bool("accepted", c.Accept).Msgf("noted %d break of %s", count, c.Trade)
		}
		return err
	})
}

type overrideCommand struct {
	Trade  string     `arg:"" help:"The trade."`
	Date   dates.Date `required:"" placeholder:"YYYY-MM-DD" help:"The one date that the override holds for."`
	MTM    string     `name:"mtm" required:"" placeholder:"AMOUNT" help:"The dirty value from our side; write a negative one as --mtm=-5."`
	Reason string     `required:"" placeholder:"TEXT" help:"Why the model's value will not do."`
	By     string     `required:"" placeholder:"NAME" help:"Who says so."`
}

func (c *overrideCommand) Run(ctx context.Context, env *environment) error {
	if err := notBlank("reason", c.Reason, "by", c.By); err != nil {
		return err
	}
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		if err := load.CheckTradeExists(ctx, conn, c.Trade); err != nil {
			return err
		}
		file := ingest.FromRow("the command line", ingest.Overrides, c.Date.String(), c.Trade, c.MTM, c.Reason, c.By)
		result, err := ingest.Import(ctx, conn, []*ingest.File{file}, ingest.Options{Kind: ingest.Overrides, Decimal: '.'})
		if env.reportImport(result); err == nil {
			env.log.Info().Msgf("the override takes effect with: eodmtm run --date %s", c.Date)
		}
		return err
	})
}

type signoffCommand struct {
	Date         dates.Date `required:"" placeholder:"YYYY-MM-DD" help:"The date to lock."`
	By           string     `required:"" placeholder:"NAME" help:"Who signs."`
	AcceptErrors bool       `help:"Sign off although the run has errors, or P&L or overrides that are out of date."`
}

func (c *signoffCommand) Run(ctx context.Context, env *environment) error {
	if err := notBlank("by", c.By); err != nil {
		return err
	}
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		switch run, signed, err := job.SignOff(ctx, conn, c.Date, c.By, c.AcceptErrors); {
		case err != nil:
			return err
		case signed:
			env.log.Info().Msgf("%s is signed off at run %d; another official run now needs --restate REASON", c.Date, run.ID)
		default:
			env.log.Info().Msgf("%s was already signed off at run %d", c.Date, run.ID)
		}
		return nil
	})
}
