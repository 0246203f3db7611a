-- CS01 and jump to default by sector, looking through indices. jtd is as if all its names defaulted.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
SELECT sector, currency, count(*) AS names, round(sum(cs01)::numeric, 2) AS cs01, round(sum(jtd)::numeric, 2) AS jtd,
    round(min(jtd)::numeric, 2) AS worst_single_jtd
FROM eodmtm.name_risk
LEFT JOIN eodmtm.entities_as_of((SELECT revisions FROM eodmtm.runs WHERE date = :'date' AND official)) USING (entity)
WHERE date = :'date'
GROUP BY sector, currency
ORDER BY sector, currency;
