-- What each counterparty owes us, before collateral: netted, and as the sum of positive marks if netting failed.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT counterparty, currency, count(*) AS trades,
    sum(mtm) AS net_mtm, greatest(sum(mtm), 0.00) AS net_exposure, sum(greatest(mtm, 0.00)) AS gross_exposure
FROM eodmtm.marks
WHERE date = :'date'
GROUP BY counterparty, currency
ORDER BY currency, net_mtm DESC, counterparty;
