package job

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

// Replay computes a run again from the input versions that it read, and compares every stored value.
// It stores nothing.
func (j Job) Replay(ctx context.Context, id book.RunID) (comparison report.Comparison, err error) {
	err = j.DB.With(ctx, func(conn *pgx.Conn) error {
		if err := database.CheckSchema(ctx, conn, true); err != nil {
			return err
		}
		run, err := load.PublishedRun(ctx, conn, dates.None, id)
		if err != nil {
			return err
		}
		inputs, err := j.load(ctx, conn, run)
		if err != nil {
			return err
		}
		if previous := inputs.scope.Baselines[run.Previous]; previous != nil && previous.Status != load.Published {
			return fmt.Errorf("run %d cannot be replayed: its P&L starts from run %d, which has been pruned; "+
				"restore a backup that has both", id, previous.ID)
		}
		comparison, err = report.Compare(ctx, conn, run, func(writer *report.Writer) error {
			defer j.logPanics(writer)
			return j.compute(ctx, inputs, writer)
		})
		if err != nil {
			return err
		}
		ofRisk, err := j.replayRisk(ctx, conn, run)
		comparison.Document = append(comparison.Document, ofRisk.Document...)
		comparison.IsRiskDifferent = !ofRisk.IsReproduced()
		if err != nil || comparison.Differing == 0 {
			return err
		}
		note, err := noteOnPrunedBaselines(ctx, conn, inputs.scope)
		comparison.Document = append(comparison.Document, note...)
		return err
	})
	return comparison, err
}

// noteOnPrunedBaselines says which of the older nights that a replay's P&L starts from are gone. Their marks were
// handed on, but not their equity signals or the record of which curves rested on other names.
func noteOnPrunedBaselines(ctx context.Context, conn *pgx.Conn, scope *load.Scope) (terminal.Document, error) {
	var notes []string
	for _, id := range slices.Sorted(maps.Keys(scope.Baselines)) {
		if scope.Baselines[id].Status == load.Pruned {
			notes = append(notes, fmt.Sprintf("Run %d had the last mark of some trades and has been pruned, "+
				"so the parts of their P&L can differ; to compare those, restore a backup that has it.", id))
		}
	}
	builder := terminal.NewBuilder(ctx, conn)
	builder.Say("notes", notes...)
	return builder.Done()
}
