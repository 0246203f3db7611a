-- CS01 by tenor, in each currency.
-- A node that has no tenor (a bond, or a quote by date) goes to the nearest whole year, or to 6M if it is under nine months away.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT currency,
    coalesce(tenor, CASE WHEN node_date - date < 274 THEN '6M' ELSE round((node_date - date) / 365.25) || 'Y' END) AS tenor,
    round(sum(cs01)::numeric, 2) AS cs01
FROM eodmtm.cs01_buckets
WHERE date = :'date'
GROUP BY 1, 2
ORDER BY currency, min(node_date);
