package recon

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
)

// Statement is what a counterparty sent for a date.
type Statement struct {
	Date         dates.Date
	Counterparty string
	File, SHA256 string
	Lines        []book.StatementLine
}

// View says whose signs and sides a statement has.
type View string

// The views.
const (
	Theirs View = "theirs"
	Ours   View = "ours"
)

// Settings say how to read a statement and how close is close enough.
type Settings struct {
	View View `json:"view"`
	// A difference is a break if it is above both Tolerance and ToleranceBP times the trade's CS01.
	Tolerance   float64 `json:"tolerance"`
	ToleranceBP float64 `json:"tolerance_bp"`
}

// DefaultSettings are those of a reconciliation without flags.
var DefaultSettings = Settings{View: Theirs, Tolerance: 100, ToleranceBP: 0.5}

// Outcome is what a reconciliation stored.
type Outcome struct {
	StatementID int64
	Run         *load.Run
	// Notices concern the whole statement.
	Notices []string
}

// Reconcile compares a statement with its date's official marks and stores every line. It replaces an earlier
// statement for the date and counterparty, which stays on record.
func Reconcile(ctx context.Context, conn *pgx.Conn, statement Statement, settings Settings) (Outcome, error) {
	run, err := load.PublishedRun(ctx, conn, statement.Date, 0)
	if err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Run: run}
	if err := load.CheckCounterparty(ctx, conn, run, statement.Counterparty); err != nil {
		return outcome, err
	}
	runMarket, err := load.MarketOf(ctx, conn, run)
	if err != nil {
		return outcome, err
	}
	marks, err := loadMarks(ctx, conn, run, runMarket, statement.Counterparty)
	if err != nil {
		return outcome, err
	}

	items := match(withOurSides(statement.Lines, settings.View), marks, newEntityNames(runMarket, marks))
	j := judge{Settings: settings, runMarket: runMarket}
	if err := j.decideAll(ctx, items); err != nil {
		return outcome, err
	}
	if err := describeUnmatchedLines(ctx, conn, run, runMarket, statement.Counterparty, items); err != nil {
		return outcome, err
	}
	for _, notice := range []string{j.wholeStatementNotice(items), otherDateNotice(statement.Lines, run.Date)} {
		if notice != "" {
			outcome.Notices = append(outcome.Notices, notice)
		}
	}
	outcome.StatementID, err = store(ctx, conn, run, statement, settings, items)
	return outcome, err
}

// withOurSides returns a copy of the lines in which the side is ours.
func withOurSides(lines []book.StatementLine, view View) []book.StatementLine {
	lines = slices.Clone(lines)
	if view == Theirs {
		for i := range lines {
			lines[i].Side = -lines[i].Side
		}
	}
	return lines
}

// otherDateNotice names the first line that has another date. It is blank if there is none.
func otherDateNotice(lines []book.StatementLine, date dates.Date) string {
	for _, line := range lines {
		if line.Date != dates.None && line.Date != date {
			return fmt.Sprintf("Line %d is dated %s, not %s. Check --date.", line.Line, line.Date, date)
		}
	}
	return ""
}
