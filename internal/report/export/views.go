package export

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
)

// viewOrder lists the views that can be exported, each with the order of its rows.
var viewOrder = map[string]string{
	"runs":            "run_id",
	"official_runs":   "date",
	"marks":           "trade_id",
	"cs01_buckets":    "trade_id, node_date",
	"cs01_ladder":     "currency, years",
	"credit_curves":   "curve_no, node_date",
	"discount_curves": "curve, node_date",
	"price_checks":    "entity, seniority, currency, doc_clause, NOT used, curve_source",
	"proxy_factors":   "tenor, trait, category",
	"equity_signals":  "entity",
	"pnl":             "trade_id",
	"cashflows":       "trade_id, pay_date, kind",
	"name_risk":       "entity, currency",
	"unmarked":        "trade_id",
	"book_totals":     "book, counterparty, currency",
	"book_pnl":        "book, currency",
	"name_totals":     "entity, currency",
	"nights":          "date",
	"risk_runs":       "risk_id",
	"stress":          "risk_id, scenario, level DESC, name",
	"var":             "risk_id, period, level DESC, name",
	"var_scenarios":   "risk_id, period, level DESC, name, from_date",
	"backtest":        "level DESC, name",
	"ir01_buckets":    "risk_id, book, currency, node_date",
	"breaks":          "counterparty, statement_id, line, trade_id",
	"exceptions":      "severity, code, entity, trade_id, message",
}

// Views returns the names of the views that can be exported, their all_ twins aside.
func Views() []string { return slices.Sorted(maps.Keys(viewOrder)) }

// IsView reports whether name is a view that can be exported.
func IsView(name string) bool {
	view, isTwin := strings.CutPrefix(name, "all_")
	return viewOrder[view] != "" && (!isTwin || !listsRuns(view))
}

func listsRuns(view string) bool {
	return view == "runs" || view == "official_runs" || view == "nights" || view == "risk_runs"
}

// isOfRisk reports whether a view has rows for each time that a run's risk was stored.
func isOfRisk(view string) bool { return strings.HasPrefix(viewOrder[view], "risk_id,") }

// lastingViews keep a pruned night's rows.
var lastingViews = []string{"book_totals", "book_pnl", "name_totals", "name_risk", "cs01_ladder", "backtest"}

func findRun(ctx context.Context, conn *pgx.Conn, view string, date dates.Date, id book.RunID) (*load.Run, error) {
	if id == 0 && slices.Contains(lastingViews, view) {
		return load.SummarisedRun(ctx, conn, date)
	}
	return load.PublishedRun(ctx, conn, date, id)
}

// Selection says which rows of a view to export. Without a date or a run, it is the latest official run's.
type Selection struct {
	View string
	Date dates.Date
	Run  book.RunID
}

// Query returns the statement that gives the selected rows.
// It fails if there is no such run, since an export without rows could be taken for an empty book.
func (s Selection) Query(ctx context.Context, conn *pgx.Conn) (Query, error) {
	view, everyRun := strings.CutPrefix(s.View, "all_")
	source := s.View
	date := s.Date
	runID := s.Run
	if !listsRuns(view) {
		source = "all_" + view
		everyRunOfGivenDate := everyRun && runID == 0 && date != dates.None
		if !everyRunOfGivenDate {
			run, err := findRun(ctx, conn, view, date, runID)
			if err != nil {
				return Query{}, err
			}
			date = run.Date
			if !everyRun {
				runID = run.ID
			}
		}
	}
	conditions := []string{"true"}
	if date != dates.None {
		conditions = append(conditions, fmt.Sprintf("date = '%s'", date))
	}
	if runID != 0 {
		conditions = append(conditions, fmt.Sprintf("run_id = %d", runID))
	}
	if view == "breaks" && !everyRun {
		conditions = append(conditions, "NOT replaced")
	}
	if isOfRisk(view) && !everyRun {
		conditions = append(conditions,
			"risk_id = (SELECT max(risk_id) FROM risk_runs r WHERE r.run_id = "+source+".run_id)")
	}
	sql := fmt.Sprintf("SELECT * FROM %s WHERE %s ORDER BY run_id, %s",
		pgx.Identifier{source}.Sanitize(), strings.Join(conditions, " AND "), viewOrder[view])
	return Query{Name: view, SQL: sql}, nil
}
