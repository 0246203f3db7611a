package audit

// The statements of Explain. All take the run's date, the run's id and the trade's id.

const thisTrade = "date = $1 AND run_id = $2 AND trade_id = $3"

// storedMarkSQL gives amounts in cents, and NaN for a figure that the mark lacks.
const storedMarkSQL = `
	SELECT status,
		(mtm * 100)::bigint,
		(accrued * 100)::bigint,
		coalesce(model_mtm * 100, 0)::bigint,
		model_mtm IS NOT NULL,
		coalesce(factor, 'NaN'),
		coalesce(recovery_pct, 'NaN'),
		coalesce(pv, 'NaN'),
		coalesce(protection_pv, 'NaN'),
		coalesce(premium_pv, 'NaN'),
		coalesce(rpv01, 'NaN'),
		coalesce(breakeven_spread_bp, 'NaN'),
		coalesce(upfront_pct, 'NaN'),
		coalesce(quoted_spread_bp, 'NaN'),
		coalesce(cs01, 'NaN'),
		coalesce(ir01, 'NaN'),
		coalesce(rec01, 'NaN'),
		coalesce(jtd, 'NaN')
	FROM all_marks
	WHERE ` + thisTrade

// whyNoMarkSQL passes over a bad event, which costs no mark.
const whyNoMarkSQL = `
	SELECT coalesce(min(message), '')
	FROM all_exceptions
	WHERE severity = 'error' AND code <> 'bad_trade_event' AND ` + thisTrade

const basisSQL = `
	SELECT status, curve_source, quote_date, fair_value_level, factor, recovery_pct
	FROM all_marks
	WHERE ` + thisTrade

const reportedValueSQL = `
	SELECT report_currency, fx_rate, mtm_report
	FROM all_marks
	WHERE ` + thisTrade

const overriddenValueSQL = `
	SELECT mtm, model_mtm
	FROM all_marks
	WHERE ` + thisTrade

const cs01BucketsSQL = `
	SELECT node_date, tenor, round(cs01::numeric, 2) AS cs01
	FROM all_cs01_buckets
	WHERE ` + thisTrade + `
	ORDER BY node_date`

const equitySignalSQL = `
	SELECT price_date, period_end, n_obs, asset_value, default_point, sigma, delta, delta_status, dtd_star,
		firm_return, index_return, bill_rate_pct, fin_dtd,
		coefficients, intensity, peers, premium_factor, premium_power, hazard
	FROM all_equity_signals
	WHERE (run_id, entity) = (SELECT run_id, entity FROM all_marks WHERE ` + thisTrade + `)`

const pnlSQL = `
	SELECT previous_date, previous_mtm, mtm, cash, pnl,
		new_trade, amendment, time, rates, spread, recovery, credit_event, override, model_change,
		report_currency, fx, pnl_report, previous_book, previous_counterparty
	FROM all_pnl
	WHERE ` + thisTrade

const cashflowsSQL = `
	SELECT kind, pay_date, currency, amount, book, counterparty
	FROM all_cashflows
	WHERE ` + thisTrade + `
	ORDER BY pay_date, kind, amount`

// exceptionsSQL gives the trade's own exceptions and those of its reference entity,
// whose amounts take in the other trades that they concern.
const exceptionsSQL = `
	SELECT severity, code, amount, currency, message
	FROM all_exceptions
	WHERE date = $1 AND run_id = $2
		AND (trade_id = $3 OR trade_id IS NULL AND entity = (SELECT entity FROM all_marks WHERE ` + thisTrade + `))
	ORDER BY severity, code, message`
