-- P&L by book for the day, the month and the year, in each currency.
-- A night's P&L belongs to the period of its own date.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
SELECT coalesce(max(date) FILTER (WHERE NOT has_totals)::text, 'none') AS missing,
    bool_or(NOT has_totals) IS TRUE AS is_short,
    coalesce(min(date) FILTER (WHERE pnl_outdated)::text, 'none') AS outdated,
    bool_or(pnl_outdated) IS TRUE AS is_outdated
FROM eodmtm.nights
WHERE date BETWEEN date_trunc('year', :'date'::timestamp)::date AND :'date' \gset
\if :is_short
\warn 'These totals lack nights up to' :missing 'that were pruned before totals were stored; restore a backup to see them.'
\endif
\if :is_outdated
\warn 'These totals do not add up, since the P&L of' :outdated 'starts from a superseded run; run from that date again.'
\endif

SELECT book, currency,
    coalesce(sum(pnl) FILTER (WHERE date = :'date'), 0.00) AS day,
    coalesce(sum(pnl) FILTER (WHERE date >= date_trunc('month', :'date'::timestamp)::date), 0.00) AS month_to_date,
    sum(pnl) AS year_to_date
FROM eodmtm.book_pnl
WHERE date BETWEEN date_trunc('year', :'date'::timestamp)::date AND :'date'
GROUP BY book, currency
ORDER BY book, currency;
