-- VaR and expected shortfall, in total and by book. Both are positive for a loss.
-- Variables: date (default: the latest with risk).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.risk_runs WHERE official \gset
\endif
SELECT period, level, name, currency, moves, horizon_days, confidence_pct, var, es_confidence_pct, es, es_contribution,
    round(borrowed_pct, 1) AS borrowed_pct, unmarked_trades
FROM eodmtm.var
WHERE date = :'date' AND level IN ('total', 'book')
ORDER BY period, level DESC, name;
