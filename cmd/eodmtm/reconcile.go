package main

import (
	"cmp"
	"context"
	"math"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/plural"
	"github.com/eodmtm/eodmtm/internal/recon"
)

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
	err := cmp.Or(
		within("tolerance", &c.Tolerance, 0, math.MaxFloat64),
		within("tolerance-bp", &c.ToleranceBP, 0, 1e6),
	)
	if err != nil {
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
	settings := recon.Settings{View: c.View, Tolerance: c.Tolerance, ToleranceBP: c.ToleranceBP}
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		lines, result, err := ingest.ReadStatementAgainst(ctx, conn, file, options)
		env.reportImport(result)
		if err != nil {
			return err
		}
		outcome, err := recon.Reconcile(ctx, conn, c.statementOf(file, lines), settings)
		if err != nil {
			return err
		}
		const breaksShown = 10
		summary, err := recon.Summarise(ctx, conn, outcome, breaksShown)
		if err != nil {
			return err
		}
		if err := c.print(env, summary.Document); err != nil {
			return err
		}
		if summary.Open > 0 {
			return attentionf("%s with %s; see: eodmtm query open_breaks --date %s",
				plural.Count(summary.Open, "open break"), c.Counterparty, c.Date)
		}
		return nil
	})
}

func (c *reconcileCommand) statementOf(file *ingest.File, lines []book.StatementLine) recon.Statement {
	return recon.Statement{
		Date:         c.Date,
		Counterparty: c.Counterparty,
		File:         file.Name,
		SHA256:       file.SHA256,
		Lines:        lines,
	}
}

type noteCommand struct {
	Trade        string     `arg:"" help:"The trade whose break it is, by our id or theirs."`
	Note         string     `required:"" placeholder:"TEXT" help:"What was found or agreed."`
	By           string     `required:"" placeholder:"NAME" help:"Who says so."`
	Accept       bool       `help:"Also accept the break, so that it is no longer open."`
	Date         dates.Date `placeholder:"YYYY-MM-DD" help:"Take the latest statement up to this date (default: the latest that has the trade)."`
	Counterparty string     `placeholder:"NAME" help:"The statement's sender, if several have the id."`
}

func (c *noteCommand) Run(ctx context.Context, env *environment) error {
	if err := cmp.Or(notBlank("note", c.Note), notBlank("by", c.By)); err != nil {
		return err
	}
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		count, err := recon.Annotate(ctx, conn, recon.Note{
			Date:         c.Date,
			Counterparty: c.Counterparty,
			TradeID:      c.Trade,
			Text:         c.Note,
			By:           c.By,
			Accepts:      c.Accept,
		})
		if err != nil {
			return err
		}
		env.log.Info().Bool("accepted", c.Accept).Msgf("noted %s of %s", plural.Count(count, "break"), c.Trade)
		return nil
	})
}
