-- Breaks that are neither matched nor accepted on each counterparty's latest statement up to the date, oldest first.
-- rerun_since says that the statement's date has been run again, so that our_mtm may no longer be official.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT counterparty, trade_id, their_trade_id, coalesce(cause, status) AS cause, currency, our_mtm, their_mtm, difference,
    :'date'::date - first_seen AS age_days, over_threshold, detail, note, date AS statement_date,
    EXISTS (
        SELECT FROM eodmtm.runs later
        WHERE later.date = break.date AND later.run_id > break.run_id
            AND later.status IN ('published', 'pruned') AND NOT later.trial
    ) AS rerun_since
FROM eodmtm.all_breaks break
WHERE open AND statement_id = ANY (ARRAY(
    SELECT DISTINCT ON (counterparty) statement_id
    FROM eodmtm.statements
    WHERE date <= :'date'
    ORDER BY counterparty, date DESC, statement_id DESC))
ORDER BY first_seen, counterparty, abs(difference) DESC NULLS LAST, trade_id;
