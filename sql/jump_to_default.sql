-- The names whose default would move the book most, netted per name and looking through indices. A loss is negative.
-- An index without members has no jtd, and comes first.
-- Variables: date (default: the latest), top (default: 20 for each currency).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
\if :{?top} \else \set top 20
\endif

SELECT currency, entity, round(direct_jtd::numeric, 2) AS direct_jtd, round(index_jtd::numeric, 2) AS index_jtd, round(jtd::numeric, 2) AS jtd
FROM (
    SELECT *, row_number() OVER (PARTITION BY currency ORDER BY abs(jtd) DESC NULLS FIRST, entity) AS place
    FROM eodmtm.name_risk
    WHERE date = :'date'
) names
WHERE place <= :top
ORDER BY currency, place;
