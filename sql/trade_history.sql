-- One trade's official marks, night by night, each with that night's notional, book, counterparty and entity.
-- Variables: trade, date (default: the latest), from (default: a year before the date).
\if :{?trade} \else
\warn 'Name the trade with trade=ID (in psql, -v trade=ID).'
\quit
\endif
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
-- Each night in the range takes two of the server's locks, which all sessions share.
\if :{?from} \else
SELECT first AS "from", EXISTS (SELECT FROM eodmtm.official_runs WHERE date < first) AS has_earlier
FROM (SELECT (:'date'::date - interval '1 year')::date AS first) bound \gset
\if :has_earlier
\warn 'Nights before' :from 'are left out; give from=DATE to see them.'
\endif
\endif

SELECT date, status, curve_source, currency, mtm, clean_mtm, accrued,
    round(breakeven_spread_bp::numeric, 2) AS breakeven_spread_bp, round(cs01::numeric, 2) AS cs01,
    notional, book, counterparty, entity
FROM eodmtm.marks
WHERE trade_id = :'trade' AND date BETWEEN :'from' AND :'date'
ORDER BY date;
