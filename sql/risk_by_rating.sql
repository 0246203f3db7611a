-- CS01 and jump to default by letter grade, looking through indices. jtd is as if all its names defaulted.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
SELECT coalesce(grade, 'NR') AS rating, currency, count(*) AS names, round(sum(cs01)::numeric, 2) AS cs01,
    round(sum(jtd)::numeric, 2) AS jtd, round(min(jtd)::numeric, 2) AS worst_single_jtd
FROM eodmtm.name_risk
LEFT JOIN eodmtm.entities_as_of((SELECT revisions FROM eodmtm.runs WHERE date = :'date' AND official)) USING (entity)
-- The grades that scenarios select by, in either agency's spelling.
LEFT JOIN (VALUES
    (1, 'AAA', 'AAA'), (2, 'AA', 'AA'), (3, 'A', 'A'), (4, 'BBB', 'BBB|BAA'), (5, 'BB', 'BB|BA'), (6, 'B', 'B'),
    (7, 'CCC', 'CCC|CAA|CC|CA|C|SD|RD|D')
) grades (place, grade, letters) ON rating ~* ('^\s*(\(P\))?(' || letters || ')([^[:alpha:]]|$)')
WHERE date = :'date'
GROUP BY place, grade, currency
ORDER BY place, currency;
