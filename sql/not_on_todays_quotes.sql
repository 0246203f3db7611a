-- Marks that do not rest on the date's own CDS quotes and rates, and live trades that have no mark.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif

SELECT entity, trade_id, status, curve_source, quote_date, rates.rates_date, fair_value_level, currency, mtm
FROM eodmtm.marks
LEFT JOIN (SELECT DISTINCT currency, quote_date AS rates_date FROM eodmtm.discount_curves WHERE date = :'date') rates USING (currency)
WHERE date = :'date' AND (curve_source <> 'cds' OR status = 'overridden' OR rates.rates_date < date)
UNION ALL
SELECT entity, trade_id, 'no mark: ' || code, NULL, NULL, NULL, NULL, NULL, NULL
FROM eodmtm.exceptions e
WHERE date = :'date' AND severity = 'error' AND trade_id IS NOT NULL
  AND NOT EXISTS (SELECT FROM eodmtm.marks m WHERE m.date = :'date' AND m.trade_id = e.trade_id)
  -- These are about trades that are over, or that do not exist.
  AND code NOT IN ('bad_trade_event', 'unused_override')
  AND NOT EXISTS (SELECT FROM eodmtm.pnl p WHERE p.date = :'date' AND p.trade_id = e.trade_id)
ORDER BY entity, trade_id;
