-- CS01 by tenor, in each currency.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT currency, tenor, round(sum(cs01)::numeric, 2) AS cs01
FROM eodmtm.cs01_ladder
WHERE date = :'date'
GROUP BY currency, tenor
ORDER BY currency, min(years);
