-- The names whose default would move the book most, netted per name. A loss is negative.
-- Variables: date (default: the latest), top (default: 20 for each currency).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
\if :{?top} \else \set top 20
\endif

SELECT currency, entity, trades, jtd
FROM (
    SELECT currency, entity, count(*) AS trades, round(sum(jtd)::numeric, 2) AS jtd,
        row_number() OVER (PARTITION BY currency ORDER BY abs(sum(jtd)) DESC NULLS FIRST, entity) AS place
    FROM eodmtm.marks
    WHERE date = :'date'
    GROUP BY currency, entity
) names
WHERE place <= :top
ORDER BY currency, place;
