-- Value, risk and P&L by book in the run's --report-currency. A total that lacks a trade for want of a rate is null.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT book, (SELECT settings ->> 'report_currency' FROM eodmtm.runs WHERE date = :'date' AND official) AS report_currency,
    coalesce(trades, 0) AS trades, coalesce(without_rate, 0) AS trades_without_rate, mtm, cs01, pnl, fx
FROM (
    SELECT book, count(*) AS trades, count(*) - count(mtm_report) AS without_rate,
        CASE WHEN count(*) = count(mtm_report) THEN sum(mtm_report) END AS mtm,
        CASE WHEN count(*) = count(mtm_report) THEN round(sum(cs01_report)::numeric, 2) END AS cs01
    FROM eodmtm.marks WHERE date = :'date' GROUP BY book
) marked
FULL JOIN (
    SELECT book, CASE WHEN count(*) = count(pnl_report) THEN sum(pnl_report) END AS pnl,
        CASE WHEN count(*) = count(pnl_report) THEN sum(fx) END AS fx
    FROM eodmtm.pnl WHERE date = :'date' GROUP BY book
) moved USING (book)
ORDER BY book;
