-- How far each trial run of a date (another model or recovery) moves the book from the official marks.
-- Make trials with: eodmtm run --date D --trial --model M [--recovery-pct R]
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT trial.run_id, trial.model, trial.settings ->> 'recovery_pct' AS recovery_pct, official.currency,
    count(other.mtm) AS trades, count(*) - count(other.mtm) AS trades_not_marked,
    sum(other.mtm - official.mtm) AS mtm_change, sum(other.clean_mtm - official.clean_mtm) AS clean_mtm_change,
    sum(abs(other.mtm - official.mtm)) AS gross_change, max(abs(other.mtm - official.mtm)) AS largest_change,
    round(sum(other.cs01 - official.cs01)::numeric, 2) AS cs01_change
FROM eodmtm.runs trial
JOIN eodmtm.marks official ON official.date = :'date'
LEFT JOIN eodmtm.all_marks other ON other.date = :'date' AND other.run_id = trial.run_id AND other.trade_id = official.trade_id
WHERE trial.date = :'date' AND trial.trial AND trial.status = 'published'
GROUP BY 1, 2, 3, 4
ORDER BY 1, 4;
