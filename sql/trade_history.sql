-- One trade's official marks, night by night, each with that night's notional, book, counterparty and entity.
-- Variables: trade.
\if :{?trade} \else
\warn 'Name the trade with trade=ID (in psql, -v trade=ID).'
\quit
\endif

SELECT date, status, curve_source, currency, mtm, clean_mtm, accrued,
    round(breakeven_spread_bp::numeric, 2) AS breakeven_spread_bp, round(cs01::numeric, 2) AS cs01,
    notional, book, counterparty, entity
FROM eodmtm.marks
WHERE trade_id = :'trade'
ORDER BY date;
