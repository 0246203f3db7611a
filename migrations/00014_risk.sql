-- Scenario risk: the input scenarios, and stress, VaR, the backtest and IR01 by node, stored beside a run.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

CREATE TABLE scenarios (
    scenario     text COLLATE "C" NOT NULL,
    factor       text COLLATE "C" NOT NULL,
    entity       text COLLATE "C",
    rating       text COLLATE "C",
    sector       text COLLATE "C",
    region       text COLLATE "C",
    seniority    text COLLATE "C",
    currency     text COLLATE "C",
    tenor        text COLLATE "C",
    shift_bp     float8,
    shift_pct    float8,
    recovery_pct float8,
    CONSTRAINT scenarios_key UNIQUE NULLS NOT DISTINCT
        (scenario, factor, entity, rating, sector, region, seniority, currency, tenor)
);
COMMENT ON TABLE scenarios IS 'Stress scenarios, one shift a row. A blank selector matches everything.';
CALL add_rule('scenarios', 'scenario_is_valid', $$scenario <> '' AND octet_length(scenario) <= 500$$,
    'give a name of 1 to 500 bytes');
CALL add_rule('scenarios', 'names_are_short', $$greatest(octet_length(entity), octet_length(sector), octet_length(region)) <= 500$$,
    'give an entity, sector or region of at most 500 bytes');
CALL add_rule('scenarios', 'factor_is_known', $$factor IN ('spread', 'rate', 'fx', 'recovery', 'default')$$,
    'write spread, rate, fx, recovery or default');
CALL add_rule('scenarios', 'rating_is_known', $$rating IN ('AAA', 'AA', 'A', 'BBB', 'BB', 'B', 'CCC', 'NR')$$,
    'write a letter grade: AAA, AA, A, BBB, BB, B, CCC or NR; BBB matches BBB+ and Baa3');
CALL add_rule('scenarios', 'currency_selects_rates_and_fx',
    $$factor NOT IN ('rate', 'fx') OR num_nonnulls(entity, rating, sector, region, seniority) = 0$$,
    'a rate or fx row is selected by currency alone; leave entity, rating, sector, region and seniority blank');
CALL add_rule('scenarios', 'tenor_fits_factor', $$tenor IS NULL OR factor NOT IN ('fx', 'recovery', 'default')$$,
    'only a spread or rate row has a tenor; leave it blank');
CALL add_rule('scenarios', 'shift_bp_fits_factor', $$shift_bp = 0 OR shift_bp IS NULL OR factor NOT IN ('fx', 'recovery', 'default')$$,
    'only a spread or rate row has a shift_bp; fx takes shift_pct, and recovery and default take recovery_pct');
CALL add_rule('scenarios', 'shift_pct_fits_factor', $$shift_pct = 0 OR shift_pct IS NULL OR factor NOT IN ('rate', 'recovery', 'default')$$,
    'only a spread or fx row has a shift_pct; rate takes shift_bp, and recovery and default take recovery_pct');
CALL add_rule('scenarios', 'recovery_pct_fits_factor', $$recovery_pct IS NULL OR factor NOT IN ('spread', 'rate', 'fx')$$,
    'only a recovery or default row has a recovery_pct; give it a row of its own');
CALL add_rule('scenarios', 'recovery_is_given', $$factor <> 'recovery' OR coalesce(recovery_pct < 100, false)$$,
    'a recovery row needs a recovery_pct below 100');
CALL add_rule('scenarios', 'shift_bp_is_valid', 'shift_bp BETWEEN -1e6 AND 1e6', 'give basis points from -1,000,000 to 1,000,000');
CALL add_rule('scenarios', 'shift_pct_is_valid', 'shift_pct BETWEEN -100 AND 1e6', 'give a percentage from -100 to 1,000,000');

-- +goose StatementBegin
-- These columns have the rules of their namesakes in cds_quotes.
DO $$
DECLARE
    name text;
    rule pg_constraint;
BEGIN
    FOREACH name IN ARRAY '{seniority,currency,tenor,recovery_pct}'::text[] LOOP
        SELECT * INTO STRICT rule FROM pg_constraint
        WHERE conrelid = 'cds_quotes'::regclass AND conname = 'cds_quotes_' || name || '_is_valid';
        CALL add_rule('scenarios', name || '_is_valid', pg_get_expr(rule.conbin, rule.conrelid),
            obj_description(rule.oid, 'pg_constraint'));
    END LOOP;
END $$;
-- +goose StatementEnd
CALL keep_versions('scenarios');

-- A row and all its results are written in one transaction.
CREATE TABLE risk_log (
    risk_id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id          bigint NOT NULL REFERENCES run_log,
    stored_at       timestamptz NOT NULL DEFAULT transaction_timestamp(),
    stored_by       text NOT NULL DEFAULT session_user,
    version         text NOT NULL,
    processor       text NOT NULL,
    settings        jsonb NOT NULL,
    revisions       int8multirange NOT NULL, -- that the scenarios were read through
    currency        text NOT NULL,
    unmarked_trades bigint NOT NULL
);
CREATE INDEX ON risk_log (run_id, risk_id);
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'risk_log', 'risk stays on record; eodmtm prune drops its results');

CREATE TABLE stress_results (
    run_id bigint NOT NULL, risk_id bigint NOT NULL, scenario text NOT NULL, level text NOT NULL, name text NOT NULL,
    pnl_cents bigint NOT NULL, unmarked_trades bigint NOT NULL
);

-- By counterparty and by name.
CREATE TABLE var_results (
    run_id bigint NOT NULL, risk_id bigint NOT NULL, period text NOT NULL, level text NOT NULL, name text NOT NULL,
    moves bigint NOT NULL, var_cents bigint NOT NULL, es_cents bigint NOT NULL, es_contribution_cents bigint NOT NULL,
    unmarked_trades bigint NOT NULL, borrowed_pct float8
);

-- In total and by book. The backtest reads these, so they are never pruned.
CREATE TABLE book_var_results (LIKE var_results);

CREATE TABLE var_move_results (
    run_id bigint NOT NULL, risk_id bigint NOT NULL, period text NOT NULL, level text NOT NULL, name text NOT NULL,
    from_date date NOT NULL, to_date date NOT NULL, pnl_cents bigint NOT NULL
);

CREATE TABLE ir01_results (
    run_id bigint NOT NULL, risk_id bigint NOT NULL, book text NOT NULL, currency text NOT NULL, curve text NOT NULL,
    instrument text NOT NULL, tenor text, node_date date NOT NULL, ir01 float8 NOT NULL
);

-- +goose StatementBegin
CREATE FUNCTION record_risk(run bigint, program text, machine text, risk_settings jsonb, seen int8multirange,
    amounts_in text, unmarked bigint) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    risk bigint;
BEGIN
    PERFORM FROM run_log WHERE run_id = run AND status = 'published' FOR SHARE; -- waits for a prune, or holds it off
    IF NOT FOUND THEN
        RAISE EXCEPTION 'run % has been pruned meanwhile, so its risk is not stored; do it for the date''s present run', run;
    END IF;
    INSERT INTO risk_log (run_id, version, processor, settings, revisions, currency, unmarked_trades)
    VALUES (run, program, machine, risk_settings, seen, amounts_in, unmarked)
    RETURNING risk_id INTO risk;
    RETURN risk;
END $$;

-- Rows may be added only by the transaction that recorded their risk.
CREATE FUNCTION guard_risk() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
BEGIN
    IF EXISTS (
        SELECT run_id, risk_id FROM touched
        EXCEPT
        SELECT run_id, risk_id FROM risk_log WHERE stored_at = transaction_timestamp()
    ) THEN
        RAISE EXCEPTION 'INSERT of eodmtm.% is refused: published results never change; run eodmtm risk again',
            TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
    END IF;
    RETURN NULL;
END $$;

DO $$
DECLARE
    results text;
BEGIN
    FOREACH results IN ARRAY '{stress_results,var_results,book_var_results,var_move_results,ir01_results}'::text[] LOOP
        CALL protect_results(results);
        EXECUTE format($sql$
            CREATE INDEX ON %1$I (run_id, risk_id, %2$I);
            CREATE OR REPLACE TRIGGER guard_insert AFTER INSERT ON %1$I REFERENCING NEW TABLE touched
                FOR EACH STATEMENT EXECUTE FUNCTION guard_risk();
        $sql$, results, CASE results WHEN 'ir01_results' THEN 'book' ELSE 'level' END);
    END LOOP;
END $$;
-- +goose StatementEnd
DROP TRIGGER guard_delete ON book_var_results;
DROP TRIGGER refuse_change ON book_var_results;
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'book_var_results', 'the backtest reads these rows');
REVOKE EXECUTE ON FUNCTION record_risk, guard_risk FROM PUBLIC;

CREATE VIEW risk_runs AS
SELECT date, run_id, model, risk_id, currency, unmarked_trades, settings, revisions, version, stored_at, stored_by,
    official AND NOT EXISTS (SELECT FROM risk_log later WHERE later.run_id = this.run_id AND later.risk_id > this.risk_id)
        AS official
FROM risk_log this JOIN summarised_runs USING (run_id);
CALL describe('risk_runs', 'One row for each time that scenario risk was stored.', $$
    risk_id: The computation of risk. Doing it again gets a higher number.
    currency: The currency of its amounts: the run's reporting currency, or else the one that all trades share.
    unmarked_trades: The trades that are left out, for want of a mark or an FX rate.
    settings: The flags that it was computed with.
    revisions: The input revisions that its scenarios were read through. All other inputs are the run's.
    version: The program's version and the hash of its binary.
    stored_at: When it was stored.
    stored_by: The database login that stored it.
    official: Whether it is the latest of its date's official run.
$$);

CREATE VIEW all_stress AS
SELECT date, run_id, model, scenario, level, name, pnl_cents * 0.01 AS pnl, s.unmarked_trades, currency, risk_id, official
FROM stress_results s JOIN risk_runs USING (run_id, risk_id);
CALL publish_view('stress', 'One row per stress scenario and part of the book, moved or not.', $$
    scenario: A built-in scenario, or one of the input scenarios.
    level: total, book, counterparty or entity. An index is one entity.
    name: The book, counterparty or entity; empty for the total.
    pnl: What the scenario would add to the marks, by full revaluation.
    unmarked_trades: The part's trades that are left out, for want of a mark or an FX rate.
    currency: The currency of the amounts: the run's reporting currency, or else the one that all trades share.
    official: Whether this is the latest risk of the date's official run.
$$);

CREATE VIEW all_var AS
SELECT date, run_id, model, period, level, name, moves, (settings ->> 'horizon')::integer AS horizon_days,
    (settings ->> 'confidence_pct')::numeric AS confidence_pct,
    (settings ->> 'es_confidence_pct')::numeric AS es_confidence_pct,
    var_cents * 0.01 AS var, es_cents * 0.01 AS es, es_contribution_cents * 0.01 AS es_contribution, v.unmarked_trades,
    round(borrowed_pct::numeric, 4) AS borrowed_pct, currency, risk_id, official
FROM (TABLE book_var_results UNION ALL TABLE var_results) v JOIN risk_runs USING (run_id, risk_id);
CALL publish_view('var', 'One row per period and part of the book: historical VaR and expected shortfall. The total and the books outlive prune.', $$
    period: recent, or stressed for the dates of --stressed.
    moves: How many moves of history the book was revalued in.
    horizon_days: How many of the history's dates a move spans.
    confidence_pct: The confidence of var.
    es_confidence_pct: The confidence of es.
    var: The k-th worst P&L, positive for a loss, where k is moves times (1 - confidence), rounded up.
    es: The mean of the k worst, at its own confidence, positive for a loss.
    es_contribution: The part's mean loss over the moves that make the total's es. A level's add up to that es.
    unmarked_trades: The part's trades that are left out, for want of a mark or an FX rate.
    borrowed_pct: For the total, the share of moves that came from a proxy_entity or the market, each curve weighted by the size of its net CS01.
    currency: The currency of the amounts: the run's reporting currency, or else the one that all trades share.
    official: Whether this is the latest risk of the date's official run.
$$);

CREATE VIEW all_var_scenarios AS
SELECT date, run_id, model, period, level, name, from_date, to_date, pnl_cents * 0.01 AS pnl, currency, risk_id, official
FROM var_move_results JOIN risk_runs USING (run_id, risk_id);
CALL publish_view('var_scenarios', 'One row per move of history, in total and by book: the P&L that VaR is read from.', $$
    level: total or book.
    name: The book; empty for the total.
    from_date: The date that the move starts on.
    to_date: The date that it ends on.
    pnl: What the same move would add to this date's marks.
    currency: The currency of the amounts: the run's reporting currency, or else the one that all trades share.
    official: Whether this is the latest risk of the date's official run.
$$);

CREATE VIEW all_ir01_buckets AS
SELECT date, run_id, model, book, i.currency, curve, instrument, tenor, node_date, ir01, risk_id, official
FROM ir01_results i JOIN risk_runs USING (run_id, risk_id);
CALL publish_view('ir01_buckets', 'One row per book, currency and rate quote. The rows add up to ir01, to first order.', $$
    currency: The trades' currency, which ir01 is in.
    curve: The discount curve.
    instrument: The kind of the quote, such as deposit, swap or ois.
    tenor: The quote's tenor; null if it is quoted by date.
    node_date: The node that the quote fixes.
    ir01: The change in the marks with this one quote up 1 bp, and both curves built again.
    official: Whether this is the latest risk of the date's official run.
$$);

CREATE VIEW all_backtest AS
WITH daily_var AS NOT MATERIALIZED (
    SELECT date, level, name, currency, var_cents * 0.01 AS var, (settings ->> 'confidence_pct')::numeric AS confidence_pct
    FROM book_var_results JOIN risk_runs USING (run_id, risk_id)
    WHERE official AND period = 'recent' AND settings ->> 'horizon' = '1'
), first_var AS (
    SELECT level, name, min(date) AS first_date FROM daily_var GROUP BY level, name
), daily_pnl AS (
    -- A sum is null if it would lack a trade for want of an FX rate, or would add up two currencies.
    SELECT date, run_id, model, official, level, name, max(amounts.currency) AS currency,
        CASE WHEN count(*) = count(actual) AND max(amounts.currency) = min(amounts.currency) THEN sum(hypothetical) END
            AS hypothetical_pnl,
        CASE WHEN count(*) = count(actual) AND max(amounts.currency) = min(amounts.currency) THEN sum(actual) END
            AS actual_pnl
    FROM all_book_totals t,
        LATERAL (VALUES ('total', ''), ('book', book)) part (level, name),
        LATERAL (
            SELECT coalesce(nullif(report_currency, ''), t.currency) AS currency,
                CASE WHEN report_currency <> '' THEN rates_report + spread_report + recovery_report + fx
                    ELSE rates + spread + recovery END AS hypothetical,
                CASE WHEN report_currency <> '' THEN pnl_report ELSE pnl END AS actual
        ) amounts
    WHERE pnl_trades > 0
    GROUP BY date, run_id, model, official, level, name
)
SELECT p.date, run_id, model, p.level, p.name, v.var, hypothetical_pnl, actual_pnl,
    coalesce(-hypothetical_pnl > v.var, true) AS hypothetical_exception,
    coalesce(-actual_pnl > v.var, true) AS actual_exception,
    v.confidence_pct, p.currency, official
FROM daily_pnl p
JOIN first_var USING (level, name)
JOIN (
    SELECT date, lag(date) OVER (ORDER BY date) AS previous_date FROM summarised_runs WHERE official
) night USING (date)
LEFT JOIN daily_var v ON (v.date, v.level, v.name, v.currency) = (previous_date, p.level, p.name, p.currency)
WHERE p.date > first_date;
CALL publish_view('backtest', 'One row per night with P&L after a first one-day VaR, in total and by book. It outlives prune.', $$
    level: total or book.
    name: The book; empty for the total.
    var: The previous official night's recent one-day VaR; null if it has none in this currency.
    hypothetical_pnl: Tonight's P&L from rates, spread, recovery and fx; null if a trade lacks an FX rate.
    actual_pnl: All of tonight's P&L; null likewise.
    hypothetical_exception: Whether the hypothetical loss is larger than var, or either is null.
    actual_exception: Whether the actual loss is larger than var, or either is null.
    confidence_pct: The confidence of var.
    currency: The currency of the amounts.
    official: Whether the run is its date's latest published one that is not a trial.
$$);
