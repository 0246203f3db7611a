-- Value and risk by counterparty, in each currency.
-- A group without any mark has no amounts.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT counterparty, currency, sum(trades)::bigint AS trades,
    sum(mtm) FILTER (WHERE trades > 0) AS mtm,
    sum(clean_mtm) FILTER (WHERE trades > 0) AS clean_mtm,
    sum(accrued) FILTER (WHERE trades > 0) AS accrued,
    round((sum(cs01) FILTER (WHERE trades > trades_without_risk))::numeric, 2) AS cs01,
    round(sum(ir01)::numeric, 2) AS ir01, round(sum(rec01)::numeric, 2) AS rec01,
    sum(trades_without_risk)::bigint AS trades_without_risk, sum(unmarked_trades)::bigint AS unmarked_trades
FROM eodmtm.book_totals
WHERE date = :'date' AND trades + unmarked_trades > 0
GROUP BY counterparty, currency
ORDER BY counterparty, currency;
