-- The trades whose marks moved most since the night before.
-- Variables: date (default: the latest), top (default: 20 for each currency).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
\if :{?top} \else \set top 20
\endif

SELECT currency, trade_id, entity, previous_mtm, mtm, move
FROM (
    SELECT now.currency, trade_id, now.entity, before.mtm AS previous_mtm, now.mtm, now.mtm - before.mtm AS move,
        row_number() OVER (PARTITION BY now.currency ORDER BY abs(now.mtm - before.mtm) DESC, trade_id) AS place
    FROM eodmtm.marks now JOIN eodmtm.marks before USING (trade_id)
    WHERE now.date = :'date' AND before.date = (SELECT max(date) FROM eodmtm.official_runs WHERE date < :'date')
) moves
WHERE place <= :top
ORDER BY currency, place;
