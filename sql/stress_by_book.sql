-- Each stress scenario's P&L, in total and by book, the worst scenario first.
-- Variables: date (default: the latest with risk).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.risk_runs WHERE official \gset
\endif
SELECT scenario, level, name, currency, pnl, unmarked_trades
FROM eodmtm.stress
WHERE date = :'date' AND level IN ('total', 'book')
ORDER BY sum(pnl) FILTER (WHERE level = 'total') OVER (PARTITION BY scenario), scenario, level DESC, name;
