-- Each counterparty's net mark across currencies, in the run's --report-currency.
-- One that has no mark, or lacks a trade for want of a rate, has no amounts, and comes first.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
SELECT EXISTS (SELECT FROM eodmtm.nights WHERE date = :'date' AND report_currency IS NULL) AS is_unconverted \gset
\if :is_unconverted
\warn 'The run of' :date 'has no reporting currency, so there are no amounts; run it with --report-currency.'
\endif

SELECT counterparty, report_currency, trades,
    CASE WHEN is_whole THEN mtm END AS net_mtm,
    CASE WHEN is_whole THEN greatest(mtm, 0.00) END AS net_exposure,
    CASE WHEN is_whole THEN gross END AS gross_exposure,
    trades_without_rate, unmarked_trades
FROM (
    SELECT counterparty, report_currency, sum(trades)::bigint AS trades,
        sum(mtm_report) AS mtm, sum(gross_exposure_report) AS gross,
        sum(trades) > 0 AND sum(trades_without_rate) = 0 AS is_whole,
        sum(trades_without_rate)::bigint AS trades_without_rate, sum(unmarked_trades)::bigint AS unmarked_trades
    FROM eodmtm.book_totals
    WHERE date = :'date' AND trades + unmarked_trades > 0
    GROUP BY counterparty, report_currency
) sums
ORDER BY net_mtm DESC, counterparty;
