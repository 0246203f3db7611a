package main

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/inert"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

// adoptionFlags make an import write trade events.
type adoptionFlags struct {
	Opening  dates.Date `group:"Trade events" placeholder:"YYYY-MM-DD" help:"Take the new trades into the books on this date, without their past P&L or cash."`
	Snapshot dates.Date `group:"Trade events" placeholder:"YYYY-MM-DD" help:"Read the trades as the whole live book on this date: what differs becomes events."`
	Book     []string   `group:"Trade events" sep:"none" placeholder:"NAME" help:"The snapshot is of this book alone. Repeatable."`
	Force    bool       `group:"Trade events" help:"Let the snapshot unwind over ten trades and over a fifth of those live."`
}

func (f adoptionFlags) addTo(options *ingest.Options, env *environment) error {
	options.Opening = f.Opening
	if f.Snapshot != dates.None {
		options.Snapshot = &ingest.Snapshot{Date: f.Snapshot, Books: f.Book, Force: f.Force}
		return nil
	}
	// A config file may hold these two for other commands.
	if env.typed["book"] || env.typed["force"] {
		return usagef("--book and --force go with --snapshot; to fill a file's missing book, use --set book=NAME")
	}
	return nil
}

func (env *environment) reportOpenings(openings *ingest.Openings) {
	line := fmt.Sprintf("opening on %s: %d opened", openings.Date, openings.Written)
	if openings.DoneLater > 0 {
		line += fmt.Sprintf(", %d done after that date and so booked as new trades", openings.DoneLater)
	}
	env.printf("%s\n", line)
	if openings.Written == 0 && openings.DoneLater == 0 {
		env.log.Warn().Msg("--opening found no new trade; to open one that has been on file, " +
			"import a row of trade_events with the kind opening")
	}
}

func (env *environment) reportSnapshot(snapshot *ingest.SnapshotResult) {
	written := snapshot.Written
	line := fmt.Sprintf("snapshot of %s: %d unwound, %d increased, %d novated, %d transferred",
		snapshot.Date, written[book.Unwind], written[book.Increase], written[book.Novation], written[book.Transfer])
	if snapshot.Withdrawn > 0 {
		line += fmt.Sprintf(", %d of its earlier events withdrawn", snapshot.Withdrawn)
	}
	env.printf("%s\n", line)
	for _, change := range snapshot.Changes {
		env.printf("  %s\n", inert.Terminal(change))
	}
	if snapshot.Unlisted > 0 {
		env.printf("  and %d more; trade_events has them under the reference snapshot\n", snapshot.Unlisted)
	}
}
