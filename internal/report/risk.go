package report

import (
	"context"
	"encoding/json"
	"iter"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/risk"
)

// RiskID numbers the times that risk has been stored.
type RiskID int64

// RiskRecord says how a run's risk was computed.
type RiskRecord struct {
	ID        RiskID        `json:"risk_id"`
	RunID     book.RunID    `json:"run_id"`
	Version   string        `json:"version"`
	Processor string        `json:"processor"`
	Settings  risk.Settings `json:"settings"`
	// Snapshot is what the scenarios were read through. All other inputs are the run's.
	Snapshot load.Snapshot `json:"revisions"`
}

// LatestRisk returns the record of a run's latest risk, or nil.
func LatestRisk(ctx context.Context, q database.Querier, run book.RunID) (record *RiskRecord, err error) {
	const sql = "SELECT (SELECT to_jsonb(risk_log) FROM risk_log WHERE run_id = $1 ORDER BY risk_id DESC LIMIT 1)"
	err = q.QueryRow(ctx, sql, run).Scan(&record)
	return record, err
}

const recordRiskSQL = `
	SELECT record_risk(@run, @version, @processor, @settings, @snapshot::text::int8multirange, @currency, @unmarked)`

// PublishRisk stores a run's risk in one transaction, and sets the record's id.
func PublishRisk(ctx context.Context, conn *pgx.Conn, record *RiskRecord, results *risk.Results) error {
	settings, err := json.Marshal(record.Settings)
	if err != nil {
		return err
	}
	return database.Transact(ctx, conn, func(tx pgx.Tx) error {
		err := tx.QueryRow(ctx, recordRiskSQL, pgx.StrictNamedArgs{
			"run":       record.RunID,
			"version":   record.Version,
			"processor": record.Processor,
			"settings":  settings,
			"snapshot":  record.Snapshot,
			"currency":  results.Currency,
			"unmarked":  results.Unmarked,
		}).Scan(&record.ID)
		if err != nil {
			return database.Plain(err)
		}
		return copyRisk(ctx, conn, record, results, func(table Table) string { return string(table) })
	})
}

// riskTable is a table of risk results. key is the SQL that names a row of it.
type riskTable struct {
	name Table
	key  string
	rows func(*risk.Results) iter.Seq[namedRow]
}

var riskTables = []riskTable{
	{"stress_results", "scenario, level, name", stressRows},
	{"book_var_results", "period, level, name", varRowsAt(risk.Total, risk.ByBook)},
	{"var_results", "period, level, name", varRowsAt(risk.ByCounterparty, risk.ByEntity)},
	{"var_move_results", "period, level, name, from_date", moveRows},
	{"ir01_results", "book, curve, node_date", ir01Rows},
}

func copyRisk(
	ctx context.Context, conn *pgx.Conn, record *RiskRecord, results *risk.Results, destination func(Table) string,
) error {
	for _, table := range riskTables {
		withID := func(yield func(namedRow) bool) {
			for row := range table.rows(results) {
				row["risk_id"] = int64(record.ID)
				if !yield(row) {
					return
				}
			}
		}
		if err := copyNamedRows(ctx, conn, destination(table.name), record.RunID, withID); err != nil {
			return err
		}
	}
	return nil
}

// withPart adds the columns that name a part of the book. The total's name is empty, and not null.
func (row namedRow) withPart(part risk.Part) namedRow {
	row["level"] = string(part.Level)
	row["name"] = part.Name
	return row
}

func stressRows(results *risk.Results) iter.Seq[namedRow] {
	return oneRowEach(results.Stress, func(result risk.StressResult) namedRow {
		return namedRow{
			"scenario":        result.Scenario,
			"pnl_cents":       int64(result.PnL),
			"unmarked_trades": result.Unmarked,
		}.withPart(result.Part)
	})
}

func varRowsAt(levels ...risk.Level) func(*risk.Results) iter.Seq[namedRow] {
	return func(results *risk.Results) iter.Seq[namedRow] {
		return rowsOfEach(results.VaR, func(result risk.VaRResult) []namedRow {
			if !slices.Contains(levels, result.Level) {
				return nil
			}
			return []namedRow{namedRow{
				"period":                string(result.Period),
				"moves":                 int64(result.Moves),
				"var_cents":             int64(result.VaR),
				"es_cents":              int64(result.ES),
				"es_contribution_cents": int64(result.Contribution),
				"unmarked_trades":       result.Unmarked,
				"borrowed_pct":          floatIf(result.BorrowedPct.Set, result.BorrowedPct.Value),
			}.withPart(result.Part)}
		})
	}
}

func moveRows(results *risk.Results) iter.Seq[namedRow] {
	return oneRowEach(results.Moves, func(result risk.MoveResult) namedRow {
		return namedRow{
			"period":    string(result.Period),
			"from_date": date(result.From),
			"to_date":   date(result.To),
			"pnl_cents": int64(result.PnL),
		}.withPart(result.Part)
	})
}

func ir01Rows(results *risk.Results) iter.Seq[namedRow] {
	return oneRowEach(results.IR01, func(result risk.IR01Result) namedRow {
		return namedRow{
			"book":       result.Book,
			"currency":   text(result.Currency),
			"curve":      text(result.Quote.Curve),
			"instrument": text(result.Quote.Instrument),
			"tenor":      text(result.Quote.Tenor.String()),
			"node_date":  date(result.Date),
			"ir01":       float(result.IR01),
		}
	})
}
