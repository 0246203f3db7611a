-- Net and gross notional by name. Net is protection bought less protection sold; an index counts at its current factor.
-- Only marked trades are counted, and a name without any has no amounts.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT entity, currency, bought, sold, bought - sold AS net, bought + sold AS gross, unmarked_trades
FROM (
    SELECT entity, currency, unmarked_trades,
        CASE WHEN trades > 0 THEN bought END AS bought, CASE WHEN trades > 0 THEN sold END AS sold
    FROM eodmtm.name_totals
    WHERE date = :'date' AND trades + unmarked_trades > 0
) sides
ORDER BY currency, gross DESC, entity;
