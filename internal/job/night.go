package job

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/value"
)

// nightInputs is what a run reads before it streams its trades.
type nightInputs struct {
	run      *load.Run
	settings Settings
	window   load.Window
	market   *curves.Market
	survey   load.Survey
	digest   load.Digest
}

// SettingsOf returns the settings that a run stored. Any that it predates have their defaults.
func SettingsOf(run *load.Run) (Settings, error) {
	settings := DefaultSettings()
	if err := json.Unmarshal(run.Settings, &settings); err != nil {
		return settings, fmt.Errorf("the settings of run %d: %w", run.ID, err)
	}
	return settings, nil
}

// load reads the inputs that a run's record stands for.
func (j Job) load(ctx context.Context, conn *pgx.Conn, run *load.Run) (*nightInputs, error) {
	defer j.Progress.Start("load", 0).End()
	settings, err := SettingsOf(run)
	if err != nil {
		return nil, err
	}
	from := run.Date.AddWeekdays(-max(settings.StaleDays, settings.UnchangedDays))
	in := &nightInputs{run: run, settings: settings, window: load.Window{Snapshot: run.Snapshot, From: from, To: run.Date}}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return j.DB.With(ctx, func(conn *pgx.Conn) (err error) {
			in.survey, err = load.SurveyTrades(ctx, conn, in.window)
			return err
		})
	})
	group.Go(func() error {
		inputs, digest, err := load.Market(ctx, conn, in.window)
		if err != nil {
			return err
		}
		in.digest = digest
		in.market, err = curves.NewMarket(inputs, settings.Settings)
		return err
	})
	err = group.Wait()
	in.digest += in.survey.Digest
	return in, err
}

// compute builds the curves, streams the trades past them and hands every result to writer.
func (j Job) compute(ctx context.Context, in *nightInputs, writer *report.Writer) error {
	phase := j.Progress.Start("curves", 0)
	night, err := value.Prepare(ctx, value.Brief{Market: in.market, Keys: in.survey.Keys, Limits: in.settings.Limits, Workers: j.Workers})
	if err != nil {
		return err
	}
	phase.End()

	phase = j.Progress.Start("value", in.survey.Trades)
	defer phase.End()
	err = j.DB.With(ctx, func(conn *pgx.Conn) error {
		return writer.WriteTrades(ctx, func(write func(*report.Batch) error) error {
			trades := load.StreamTrades(ctx, conn, in.window)
			err := j.stream(ctx, in.run, night, trades, func(batch *report.Batch, count int) error {
				phase.Advance(int64(count))
				return write(batch)
			})
			return cmp.Or(err, trades.Err())
		})
	})
	if err != nil {
		return err
	}
	return writer.Finish(ctx, night.Usage())
}
