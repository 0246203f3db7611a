-- The moves of history that would cost today's book most.
-- Variables: date (default: the latest with risk), top (default: 10).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.risk_runs WHERE official \gset
\endif
\if :{?top} \else
\set top 10
\endif
SELECT period, place, from_date, to_date, currency, pnl
FROM (
    SELECT *, row_number() OVER (PARTITION BY period ORDER BY pnl, from_date) AS place
    FROM eodmtm.var_scenarios
    WHERE date = :'date' AND level = 'total'
) moves
WHERE place <= :'top'
ORDER BY period, place;
