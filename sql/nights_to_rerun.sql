-- The official nights that are out of date: their market data or credit events, or the night before, have changed since.
-- Variables: date (default: the latest), from (default: three months before the date).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
\if :{?from} \else
SELECT (:'date'::date - interval '3 months')::date AS "from" \gset
\endif

SELECT date, run_id, market_changed, pnl_outdated,
    EXISTS (SELECT FROM eodmtm.signoffs WHERE date = night.date)
        OR EXISTS (SELECT FROM eodmtm.closed_periods WHERE through_date >= night.date) AS needs_restate
FROM (
    SELECT date, run_id, eodmtm.has_market_changed(run_id) AS market_changed, pnl_outdated
    FROM eodmtm.runs
    WHERE official AND date BETWEEN :'from' AND :'date'
) night
WHERE market_changed OR pnl_outdated
ORDER BY date;
