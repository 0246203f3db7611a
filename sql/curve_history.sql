-- One name's credit curves, night by night.
-- Variables: entity.
\if :{?entity} \else
\warn 'Name the reference entity with entity=ID (in psql, -v entity=ID).'
\quit
\endif

SELECT date, seniority, currency, doc_clause, curve_source, tenor, node_date,
    round(par_spread_bp::numeric, 2) AS par_spread_bp, round(hazard_pct::numeric, 4) AS hazard_pct, round(survival::numeric, 6) AS survival
FROM eodmtm.credit_curves
WHERE entity = :'entity'
ORDER BY seniority, currency, doc_clause, date, node_date;
