-- Losses beyond the night before's VaR in the last 250 nights, with Basel's zone and Kupiec's statistic.
-- Variables: date (default: the latest).
\if :{?date} \else
SELECT max(date) AS date FROM eodmtm.official_runs \gset
\endif
WITH counted AS (
    SELECT level, name, count(*) AS days,
        count(*) FILTER (WHERE hypothetical_exception) AS hypothetical_exceptions,
        count(*) FILTER (WHERE actual_exception) AS actual_exceptions
    FROM (
        SELECT *, row_number() OVER (PARTITION BY level, name ORDER BY date DESC) AS age
        FROM eodmtm.backtest
        WHERE date <= :'date'
    ) nights
    WHERE age <= 250
    GROUP BY level, name
), latest AS (
    SELECT DISTINCT ON (level, name) level, name, 1 - confidence_pct / 100 AS chance
    FROM eodmtm.var
    WHERE date <= :'date' AND level IN ('total', 'book') AND period = 'recent' AND horizon_days = 1
    ORDER BY level, name, date DESC
), judged AS (
    SELECT *, greatest(hypothetical_exceptions, actual_exceptions) AS exceptions FROM counted JOIN latest USING (level, name)
)
SELECT level, name, days, hypothetical_exceptions, actual_exceptions,
    CASE WHEN exceptions = 0 OR at_most < 0.95 THEN 'green' WHEN at_most < 0.9999 THEN 'amber' ELSE 'red' END AS zone,
    round(2 * (on_bad_days + on_good_days), 5) AS kupiec
FROM judged,
    -- The binomial probability of at most that many exceptions. The padding keeps a tiny power's digits.
    LATERAL (
        SELECT sum(factorial(days) / factorial(k) / factorial(days - k)
            * round(chance, 400) ^ k * round(1 - chance, 400) ^ (days - k)) AS at_most
        FROM generate_series(0, exceptions) k
    ) binomial,
    -- The log of the likelihood at the observed rate over that at the VaR's own. A count of zero adds nothing.
    LATERAL (
        SELECT coalesce(exceptions * ln(nullif(exceptions, 0) / (days * chance)), 0) AS on_bad_days,
            coalesce((days - exceptions) * ln(nullif(days - exceptions, 0) / (days * (1 - chance))), 0) AS on_good_days
    ) likelihood
ORDER BY level DESC, name;
