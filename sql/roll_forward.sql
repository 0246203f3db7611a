-- How each book's value got from the start of a period to its end, in each currency.
-- mtm = previous_mtm + opening + transfers + unmarked + pnl - cash.
-- Variables: date (default: the latest), from (default: the first of its month). Both nights are included.
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
\if :{?from} \else
SELECT date_trunc('month', :'date'::timestamp)::date AS "from" \gset
\endif
SELECT coalesce(max(date) FILTER (WHERE NOT has_totals)::text, 'none') AS missing,
    bool_or(NOT has_totals) IS TRUE AS is_short,
    coalesce(min(date) FILTER (WHERE pnl_outdated)::text, 'none') AS outdated,
    bool_or(pnl_outdated) IS TRUE AS is_outdated
FROM eodmtm.nights
WHERE date BETWEEN :'from' AND :'date' \gset
\if :is_short
\warn 'These totals lack nights up to' :missing 'that were pruned before totals were stored; restore a backup to see them.'
\endif
\if :is_outdated
\warn 'These totals do not add up, since the P&L of' :outdated 'starts from a superseded run; run from that date again.'
\endif

SELECT book, currency,
    coalesce(sum(previous_mtm) FILTER (WHERE date = first_night), 0.00) AS previous_mtm,
    sum(opening) AS opening, sum(transfers) AS transfers, sum(unmarked) AS unmarked, sum(pnl) AS pnl, sum(cash) AS cash,
    coalesce(sum(mtm) FILTER (WHERE date = last_night), 0.00) AS mtm,
    coalesce(sum(unmarked_trades) FILTER (WHERE date = last_night), 0)::bigint AS unmarked_trades
FROM eodmtm.book_totals, (
    SELECT min(date) AS first_night, max(date) AS last_night
    FROM eodmtm.nights
    WHERE date BETWEEN :'from' AND :'date' AND has_totals
) period
WHERE date BETWEEN :'from' AND :'date'
GROUP BY book, currency
ORDER BY book, currency;
