package load

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/market"
)

// Settings are every choice that can change a result. A run stores them, and a replay reads them back.
type Settings struct {
	market.Settings
	market.Limits
	ReportCurrency book.Currency   `json:"report_currency,omitempty"`
	Severities     book.Severities `json:"severity,omitempty"`
	// Processor is the kind of processor that made the run. Another kind may round a last bit otherwise.
	Processor string `json:"processor,omitempty"`
}

// DefaultSettings returns the settings of a run without flags.
func DefaultSettings() Settings {
	return Settings{Settings: market.DefaultSettings(), Limits: market.DefaultLimits}
}

// SettingsOf returns the settings that a run stored. Any that it predates are as they were then.
func SettingsOf(run *Run) (Settings, error) {
	settings := DefaultSettings()
	settings.Settings = market.FirstReleaseSettings()
	if err := json.Unmarshal(run.Settings, &settings); err != nil {
		return settings, fmt.Errorf("the settings of run %d: %w", run.ID, err)
	}
	return settings, nil
}

// WindowUnder returns the dates whose quotes a run reads.
func WindowUnder(run *Run, settings Settings) Window {
	weekdays := max(settings.StaleDays, settings.UnchangedDays)
	return Window{Snapshot: run.Snapshot, From: run.Date.WeekdaysBack(weekdays), To: run.Date}
}

// WindowOf is WindowUnder for a stored run.
func WindowOf(run *Run) (Window, error) {
	settings, err := SettingsOf(run)
	return WindowUnder(run, settings), err
}

// MarketOf returns the market that a published run saw, whatever has been corrected since.
func MarketOf(ctx context.Context, conn *pgx.Conn, run *Run) (*market.Market, error) {
	settings, err := SettingsOf(run)
	if err != nil {
		return nil, err
	}
	return marketIn(ctx, conn, run, settings, WindowUnder(run, settings))
}

func marketIn(ctx context.Context, conn *pgx.Conn, run *Run, settings Settings, window Window) (*market.Market, error) {
	inputs, _, err := Market(ctx, conn, window)
	if err != nil {
		return nil, err
	}
	signals, err := StoredSignals(ctx, conn, run.ID)
	if err != nil {
		return nil, err
	}
	return market.New(inputs, signals, settings.Settings)
}
