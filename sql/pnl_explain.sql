-- The night's P&L by book and cause, in each currency.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT book, currency, sum(pnl) AS pnl, sum(new_trade) AS new_trade, sum(amendment) AS amendment, sum(time) AS "time",
    sum(rates) AS rates, sum(spread) AS spread, sum(recovery) AS recovery, sum(credit_event) AS credit_event,
    sum(override) AS override, sum(model_change) AS model_change
FROM eodmtm.book_totals
WHERE date = :'date' AND pnl_trades > 0
GROUP BY book, currency
ORDER BY book, currency;
