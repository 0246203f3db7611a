-- Net and gross notional by name. Net is protection bought less protection sold; an index counts at its current factor.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT entity, currency, bought, sold, bought - sold AS net, bought + sold AS gross
FROM (
    SELECT entity, currency,
        round(coalesce(sum(notional * factor::numeric) FILTER (WHERE side = 'buy'), 0), 2) AS bought,
        round(coalesce(sum(notional * factor::numeric) FILTER (WHERE side = 'sell'), 0), 2) AS sold
    FROM eodmtm.marks
    WHERE date = :'date'
    GROUP BY entity, currency
) sides
ORDER BY currency, gross DESC, entity;
