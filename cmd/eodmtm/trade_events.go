package main

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/load"
)

// eventFlags are what every command that writes a trade event takes.
type eventFlags struct {
	Trade     string     `arg:"" help:"The trade."`
	Date      dates.Date `required:"" placeholder:"YYYY-MM-DD" help:"The day that it happened."`
	Reference string     `placeholder:"TEXT" help:"Tells two events of one kind and day apart."`
	Replace   bool       `help:"Correct the event with this trade, date and reference."`
}

type unwindCommand struct {
	eventFlags
	Notional string `placeholder:"AMOUNT" help:"The notional that is taken off; without it, all that is left."`
	Amount   string `placeholder:"AMOUNT" help:"The whole cash, accrued included, if received; write one that is paid as --amount=-5."`
}

func (c *unwindCommand) Run(ctx context.Context, env *environment) error {
	// A script's unset variable must not unwind the whole trade.
	if env.typed["notional"] && strings.TrimSpace(c.Notional) == "" {
		return usagef("--notional is blank; give the notional, or leave the flag out to unwind all that is left")
	}
	return c.enter(ctx, env, ingest.TypedEvent{Kind: book.Unwind, Notional: c.Notional, Amount: c.Amount})
}

type novateCommand struct {
	eventFlags
	Counterparty string `required:"" placeholder:"NAME" help:"The new counterparty."`
	Amount       string `placeholder:"FEE" help:"A fee that is received; write one that is paid as --amount=-5."`
}

func (c *novateCommand) Run(ctx context.Context, env *environment) error {
	if err := notBlank("counterparty", c.Counterparty); err != nil {
		return err
	}
	return c.enter(ctx, env, ingest.TypedEvent{Kind: book.Novation, Counterparty: c.Counterparty, Amount: c.Amount})
}

type transferCommand struct {
	eventFlags
	Book string `required:"" placeholder:"NAME" help:"The new book."`
}

func (c *transferCommand) Run(ctx context.Context, env *environment) error {
	if err := notBlank("book", c.Book); err != nil {
		return err
	}
	return c.enter(ctx, env, ingest.TypedEvent{Kind: book.Transfer, Book: c.Book})
}

func (f eventFlags) enter(ctx context.Context, env *environment, event ingest.TypedEvent) error {
	event.TradeID = f.Trade
	event.Date = f.Date
	event.Reference = f.Reference
	event.Replace = f.Replace
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		lastNight, err := lastOfficialNight(ctx, conn, f.Date)
		if err != nil {
			return err
		}
		result, err := ingest.EnterEvent(ctx, conn, event)
		env.reportImport(result)
		switch {
		case err != nil:
			return err
		case lastNight == dates.None:
			env.log.Info().Msgf("the %s takes effect with: eodmtm run --date %s", event.Kind, f.Date)
		default:
			env.log.Info().Msgf("the next night catches the %s up; to show it from its own date, run again: "+
				"eodmtm run --date %s --to %s (a night that is signed off needs --restate)",
				event.Kind, f.Date, lastNight)
		}
		return nil
	})
}

// lastOfficialNight returns the last night that has been run from a date on.
// It is None if there is none, or if the login may not see results.
func lastOfficialNight(ctx context.Context, conn *pgx.Conn, from dates.Date) (dates.Date, error) {
	const yearsAhead = 100
	nights, err := load.OfficialDates(ctx, conn, from, from.AddMonths(12*yearsAhead))
	if database.HasCode(err, database.CodeNoPrivilege) {
		return dates.None, nil
	}
	if len(nights) == 0 {
		return dates.None, err
	}
	return nights[len(nights)-1], err
}
