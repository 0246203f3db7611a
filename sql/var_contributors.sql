-- The names that add most to expected shortfall, and those that take most off it.
-- Variables: date (default: the latest with risk), top (default: 20).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.risk_runs WHERE official \gset
\endif
\if :{?top} \else
\set top 20
\endif
SELECT period, entity, currency, es_contribution, round(100 * es_contribution / nullif(total_es, 0), 1) AS share_pct,
    var AS own_var, es AS own_es, unmarked_trades
FROM (
    SELECT *, name AS entity, sum(es_contribution) OVER (PARTITION BY period) AS total_es,
        row_number() OVER (PARTITION BY period ORDER BY abs(es_contribution) DESC, name) AS place
    FROM eodmtm.var
    WHERE date = :'date' AND level = 'entity'
) names
WHERE place <= :'top'
ORDER BY period, es_contribution DESC, entity;
