-- Cash that has left the marks but is not yet paid, by counterparty and day. Positive is to be received.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT counterparty, pay_date, currency, count(*) AS flows, sum(amount) AS amount
FROM eodmtm.cashflows
WHERE date <= :'date' AND pay_date > :'date'
GROUP BY counterparty, pay_date, currency
HAVING sum(amount) <> 0
ORDER BY counterparty, pay_date, currency;
