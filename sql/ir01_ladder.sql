-- IR01 by rate quote, in each currency.
-- Variables: date (default: the latest with risk).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.risk_runs WHERE official \gset
\endif
SELECT currency, curve, instrument, tenor, node_date, round(sum(ir01)::numeric, 2) AS ir01
FROM eodmtm.ir01_buckets
WHERE date = :'date'
GROUP BY currency, curve, instrument, tenor, node_date
ORDER BY currency, node_date;
