-- Cash that has left the marks but is not yet paid, by counterparty and day. Positive is to be received.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
-- The summaries say from which night there is any, so the nights before it are neither read nor locked.
SELECT coalesce(min(date), :'date') AS first_night
FROM eodmtm.cash_due_results
WHERE date <= :'date' AND pay_date > :'date' \gset

SELECT counterparty, pay_date, currency, count(*) AS flows, sum(amount) AS amount
FROM eodmtm.cashflows
WHERE date BETWEEN :'first_night' AND :'date' AND pay_date > :'date'
GROUP BY counterparty, pay_date, currency
HAVING sum(amount) <> 0
ORDER BY counterparty, pay_date, currency;
