-- Traded names whose sources disagree most: bonds, index members, peers and shares against the spread used.
-- Variables: date (default: the latest), top (default: 20 for each currency).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
\if :{?top} \else \set top 20
\endif

SELECT currency, entity, seniority, curve_source, round((spread_5y_bp - basis_bp)::numeric, 1) AS used_bp,
    round(spread_5y_bp::numeric, 1) AS spread_5y_bp, round(basis_bp::numeric, 1) AS basis_bp, origin
FROM (
    SELECT *, row_number() OVER (PARTITION BY currency ORDER BY abs(basis_bp) DESC, entity) AS place
    FROM eodmtm.price_checks
    WHERE date = :'date' AND NOT used
) others
WHERE place <= :top
ORDER BY currency, place;
