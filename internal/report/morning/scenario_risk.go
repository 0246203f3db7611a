package morning

import (
	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
)

// scenarioRisk is the latest stress test and VaR that were stored for the run.
type scenarioRisk struct {
	riskRun
	// Recent is nil without history, and Stressed without --stressed.
	Recent, Stressed     *valueAtRisk
	Stress, Contributors []bar
	Histogram            *histogram
	Backtest             *backtestChart
}

type riskRun struct {
	ID       int64
	Currency book.Currency
	// Unmarked counts the trades that are left out, for want of a mark or an FX rate.
	Unmarked  int64
	Scenarios int64
}

const riskRunSQL = `
	SELECT risk_id, currency, unmarked_trades,
		(SELECT count(*) FROM stress_results s WHERE (s.run_id, s.risk_id, s.level) = (r.run_id, r.risk_id, 'total'))
	FROM risk_runs r
	WHERE ` + thisRun + `
	ORDER BY risk_id DESC
	LIMIT 1`

// thisRisk selects the rows of one computation of risk.
const thisRisk = thisRun + " AND risk_id = @risk_id"

// valueAtRisk is the whole book's VaR and expected shortfall over one period. Both are positive for a loss.
type valueAtRisk struct {
	IsStressed                     bool
	Moves, HorizonDays             int64
	ConfidencePct, ESConfidencePct float64
	VaR, ES                        float64
	BorrowedPct                    float64
}

const valueAtRiskSQL = `
	SELECT period = 'stressed', moves, horizon_days, confidence_pct, es_confidence_pct, var, es,
		coalesce(borrowed_pct, 0)
	FROM all_var
	WHERE ` + thisRisk + ` AND level = 'total'`

const worstScenariosSQL = `
	SELECT currency, scenario, pnl
	FROM all_stress
	WHERE ` + thisRisk + ` AND level = 'total'
	ORDER BY pnl, scenario
	LIMIT @rows_shown`

// A contribution is shown as the P&L that it stands for, so that a loss is negative here as everywhere on the page.
const contributorsSQL = `
	SELECT currency, name, -es_contribution
	FROM (
		SELECT *
		FROM all_var
		WHERE ` + thisRisk + ` AND (period, level) = ('recent', 'entity') AND es_contribution <> 0
		ORDER BY abs(es_contribution) DESC, name
		LIMIT @rows_shown
	) largest
	ORDER BY es_contribution DESC, name`

// movePnL is what one move of history would add to the marks.
type movePnL struct{ PnL float64 }

const movesSQL = `
	SELECT pnl
	FROM all_var_scenarios
	WHERE ` + thisRisk + ` AND (period, level) = ('recent', 'total')`

// backtestNight is a night's P&L beside the VaR of the night before. An amount is nil if it is not known.
type backtestNight struct {
	Date                      string
	VaR, Hypothetical, Actual *float64
	IsHypotheticalException   bool
	IsActualException         bool
}

// backtestSQL takes Basel's 250 nights, the oldest first.
const backtestSQL = `
	SELECT date::text, var, hypothetical_pnl, actual_pnl, hypothetical_exception, actual_exception
	FROM (
		SELECT *
		FROM all_backtest
		WHERE level = 'total' AND (official AND date < @date OR ` + thisRun + `)
		ORDER BY date DESC
		LIMIT 250
	) latest
	ORDER BY date`

func (p *page) readScenarioRisk(r reader) error {
	runs, err := collect[riskRun](r, riskRunSQL, nil)
	if err != nil || len(runs) == 0 {
		return err
	}
	risk := &scenarioRisk{riskRun: runs[0]}
	p.ScenarioRisk = risk
	args := pgx.NamedArgs{"risk_id": risk.ID, "rows_shown": rowsShown}
	worst, err := collect[labelled](r, worstScenariosSQL, args)
	if err != nil {
		return err
	}
	risk.Stress = barsIn(risk.Currency, worst)
	if err := risk.readVaR(r, args); err != nil {
		return err
	}
	nights, err := collect[backtestNight](r, backtestSQL, nil)
	risk.Backtest = newBacktestChart(nights)
	return err
}

func (risk *scenarioRisk) readVaR(r reader, args pgx.NamedArgs) error {
	periods, err := collect[valueAtRisk](r, valueAtRiskSQL, args)
	if err != nil {
		return err
	}
	for i, period := range periods {
		if period.IsStressed {
			risk.Stressed = &periods[i]
		} else {
			risk.Recent = &periods[i]
		}
	}
	if risk.Recent == nil {
		return nil
	}
	contributors, err := collect[labelled](r, contributorsSQL, args)
	if err != nil {
		return err
	}
	risk.Contributors = barsIn(risk.Currency, contributors)
	moves, err := collect[movePnL](r, movesSQL, args)
	risk.Histogram = newHistogram(moves, risk.Recent)
	return err
}
