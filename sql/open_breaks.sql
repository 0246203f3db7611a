-- Breaks that are neither matched nor accepted, oldest first.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT counterparty, trade_id, their_trade_id, coalesce(cause, status) AS cause, currency, our_mtm, their_mtm, difference,
    age_days, over_threshold, detail, note
FROM eodmtm.breaks
WHERE date = :'date' AND open
ORDER BY first_seen, counterparty, abs(difference) DESC NULLS LAST, trade_id;
