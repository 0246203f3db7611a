-- One trade's official marks, night by night.
-- Variables: trade.
\if :{?trade} \else
\warn 'Name the trade with trade=ID (in psql, -v trade=ID).'
\quit
\endif

SELECT date, status, curve_source, currency, mtm, clean_mtm, accrued,
    round(breakeven_spread_bp::numeric, 2) AS breakeven_spread_bp, round(cs01::numeric, 2) AS cs01
FROM eodmtm.marks
WHERE trade_id = :'trade'
ORDER BY date;
