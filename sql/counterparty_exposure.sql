-- What each counterparty owes us, before collateral: netted, and as the sum of positive marks if netting failed.
-- One without any mark has no amounts, and comes first.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT counterparty, currency, sum(trades)::bigint AS trades,
    sum(mtm) FILTER (WHERE trades > 0) AS net_mtm,
    CASE WHEN sum(trades) > 0 THEN greatest(sum(mtm), 0.00) END AS net_exposure,
    sum(gross_exposure) FILTER (WHERE trades > 0) AS gross_exposure,
    sum(unmarked_trades)::bigint AS unmarked_trades
FROM eodmtm.book_totals
WHERE date = :'date' AND trades + unmarked_trades > 0
GROUP BY counterparty, currency
ORDER BY currency, net_mtm DESC, counterparty;
