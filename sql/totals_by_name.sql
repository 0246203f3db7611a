-- Value and risk by name, in each currency.
-- A name without any mark has no amounts.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT entity, currency, trades,
    CASE WHEN trades > 0 THEN mtm END AS mtm,
    CASE WHEN trades > 0 THEN clean_mtm END AS clean_mtm,
    CASE WHEN trades > 0 THEN accrued END AS accrued,
    CASE WHEN trades > trades_without_risk THEN round(cs01::numeric, 2) END AS cs01,
    round(ir01::numeric, 2) AS ir01, round(rec01::numeric, 2) AS rec01, trades_without_risk, unmarked_trades
FROM eodmtm.name_totals
WHERE date = :'date' AND trades + unmarked_trades > 0
ORDER BY entity, currency;
