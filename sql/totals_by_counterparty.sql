-- Value and risk by counterparty, in each currency.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT counterparty, currency, count(*) AS trades,
    sum(mtm) AS mtm, sum(clean_mtm) AS clean_mtm, sum(accrued) AS accrued,
    round(sum(cs01)::numeric, 2) AS cs01, round(sum(ir01)::numeric, 2) AS ir01, round(sum(rec01)::numeric, 2) AS rec01,
    count(*) - count(cs01) AS trades_without_risk -- sum() passes over a null in silence
FROM eodmtm.marks
WHERE date = :'date'
GROUP BY counterparty, currency
ORDER BY counterparty, currency;
