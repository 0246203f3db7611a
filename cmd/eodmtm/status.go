package main

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
)

type statusCommand struct {
	Date dates.Date `placeholder:"YYYY-MM-DD" help:"The valuation date (default: today in --timezone)."`
}

func (statusCommand) Help() string {
	return "Prints one line of JSON. Exits with 0 if the date's results are ready, " +
		"3 if they need a person, 4 while a run holds the date, and 1 if there are none."
}

func (c statusCommand) Run(ctx context.Context, env *environment) error {
	date, err := env.dateOrToday(c.Date)
	if err != nil {
		return err
	}
	return env.withConn(ctx, reading, func(_ *database.DB, conn *pgx.Conn) error {
		status, err := job.StatusOf(ctx, conn, date)
		if err != nil {
			return err
		}
		if err := json.NewEncoder(env.stdout).Encode(status); err != nil {
			return err
		}
		return verdictOn(status)
	})
}

func verdictOn(s job.Status) error {
	switch {
	case s.State == job.AtWork && s.Standby:
		return codedError{exitDateHeld, fmt.Sprintf("a run of %s has begun and not ended, but this server is a "+
			"hot standby and cannot know whether its job is still alive; wait, or ask the primary", s.Date)}
	case s.State == job.AtWork:
		return fmt.Errorf("%s: %w; wait for it to end", s.Date, job.ErrDateHeld)
	case s.State == job.Absent:
		return fmt.Errorf("%s has no official run; make one with: eodmtm run --date %s", s.Date, s.Date)
	case s.State == job.Pruned:
		return fmt.Errorf("the results of %s have been pruned; restore a backup to see them", s.Date)
	case s.State == job.Failed:
		return fmt.Errorf("%s has no official run, and its last attempt failed: %s", s.Date, s.Failure)
	case s.Failure != "":
		return attentionf("run %d is official for %s, but a later one failed; "+
			"replace it with run --force once this is mended: %s", s.RunID, s.Date, s.Failure)
	case s.MarketChanged:
		return attentionf("quotes, rates, FX or credit events of %s have changed since run %d; "+
			"mark on them with: eodmtm run --date %s", s.Date, s.RunID, s.Date)
	case s.Errors > 0:
		return runHasErrors(s.Date, s.RunID, s.Errors)
	case s.PnLOutdated:
		return attentionf("the P&L of %s starts from a superseded run; "+
			"bring it up to date with: eodmtm run --date %s", s.Date, s.Date)
	}
	return nil
}
