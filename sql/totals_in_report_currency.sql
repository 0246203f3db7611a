-- Value, risk and P&L by book in the run's --report-currency. A total that lacks a trade for want of a rate is null.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT book, report_currency, sum(trades)::bigint AS trades, sum(trades_without_rate)::bigint AS trades_without_rate,
    CASE WHEN sum(trades_without_rate) = 0 THEN sum(mtm_report) FILTER (WHERE trades > 0) END AS mtm,
    CASE WHEN sum(trades_without_rate) = 0
        THEN round((sum(cs01_report) FILTER (WHERE trades > trades_without_risk))::numeric, 2) END AS cs01,
    CASE WHEN count(*) = count(pnl_report) THEN sum(pnl_report) FILTER (WHERE pnl_trades > 0) END AS pnl,
    CASE WHEN count(*) = count(pnl_report) THEN sum(fx) FILTER (WHERE pnl_trades > 0) END AS fx,
    sum(unmarked_trades)::bigint AS unmarked_trades
FROM eodmtm.book_totals
WHERE date = :'date' AND trades + unmarked_trades + pnl_trades > 0
GROUP BY book, report_currency
ORDER BY book;
