-- The trades that moved most since the night before. Cash is counted, so a coupon leaving a mark is no move.
-- Variables: date (default: the latest), top (default: 20 for each currency).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
\if :{?top} \else \set top 20
\endif

SELECT currency, trade_id, entity, previous_mtm, mtm, cash, pnl
FROM (
    SELECT currency, trade_id, entity, previous_mtm, mtm, cash, pnl,
        row_number() OVER (PARTITION BY currency ORDER BY abs(pnl) DESC, trade_id) AS place
    FROM eodmtm.pnl
    WHERE date = :'date'
) moves
WHERE place <= :top
ORDER BY currency, place;
