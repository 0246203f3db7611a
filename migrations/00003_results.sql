-- Runs and their results. Users read the views of the next migration; these tables are free to change.
--
-- A run writes all its results in one transaction: open_results makes its partitions, COPY fills them,
-- and publish_run indexes and attaches them. Attaching neither waits for readers nor blocks them.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

CREATE TABLE run_log (
    run_id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    date            date NOT NULL,
    trial           boolean NOT NULL,
    status          text NOT NULL DEFAULT 'running' CHECK (status IN ('running', 'published', 'failed', 'pruned')),
    started_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
    started_by      text NOT NULL DEFAULT session_user,
    finished_at     timestamptz,
    version         text NOT NULL,
    model           text NOT NULL,
    settings        jsonb NOT NULL,
    revisions       int8multirange NOT NULL,
    fingerprint     text NOT NULL, -- of the rows read, the settings, the version and the previous run
    previous_run_id bigint REFERENCES run_log,
    baselines       bigint[], -- earlier runs that hold the last mark of a trade which this one could not mark
    restatement     text,
    counts          jsonb,
    failure         text
);
CREATE INDEX ON run_log (date, run_id);

CREATE TABLE signoffs (
    run_id      bigint PRIMARY KEY REFERENCES run_log,
    date        date NOT NULL,
    signed_by   text NOT NULL CHECK (btrim(signed_by) <> ''),
    signed_at   timestamptz NOT NULL DEFAULT clock_timestamp(),
    login       text NOT NULL DEFAULT session_user,
    open_errors bigint NOT NULL
);
COMMENT ON TABLE signoffs IS 'Who signed off which run, and over how many errors.';
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'signoffs', 'a sign-off stands; restate the date with run --restate REASON');

-- One wide row per trade: its terms, its mark and its P&L. Money is in cents, which is exact and quick to write.
-- A P&L part of zero is stored as null. There is no foreign key, whose check would cost more than the row.
CREATE TABLE trade_results (
    date date NOT NULL, run_id bigint NOT NULL, trade_id text COLLATE "C" NOT NULL,
    book text NOT NULL, counterparty text NOT NULL, entity text NOT NULL, seniority text NOT NULL, currency text NOT NULL,
    doc_clause text, side text NOT NULL, frequency text NOT NULL, day_count text NOT NULL, calendar text, their_trade_id text,
    pay_accrued_on_default boolean NOT NULL, trade_date date NOT NULL, maturity_date date NOT NULL,
    effective_date date, termination_date date, trade_revision bigint NOT NULL, notional_cents bigint NOT NULL,
    coupon_bp float8 NOT NULL, binary_payout_pct float8, fixed_recovery_pct float8, reference_coupon_pct float8,
    upfront_cents bigint, termination_cents bigint,

    status text, -- null: no mark
    curve_source text, fair_value_level smallint, curve_no integer, quote_date date, factor float8, recovery_pct float8,
    mtm_cents bigint, accrued_cents bigint,
    model_mtm_cents bigint, -- only under an override
    pv float8, protection_pv float8, premium_pv float8, rpv01 float8, breakeven_spread_bp float8, upfront_pct float8,
    quoted_spread_bp float8, cs01 float8, ir01 float8, rec01 float8, jtd float8, cs01_buckets float8[],

    -- A live trade without a mark has a row with no status and no cash_cents, which hands its last mark on to the next night.
    -- In other rows previous_run_id is null if it is the run's own.
    previous_run_id bigint, previous_mtm_cents bigint, previous_model_mtm_cents bigint, cash_cents bigint,
    new_trade_cents bigint, amendment_cents bigint, time_cents bigint, rates_cents bigint, spread_cents bigint,
    recovery_cents bigint, credit_event_cents bigint, override_cents bigint, model_change_cents bigint,

    fx_rate float8, mtm_report_cents bigint, pnl_report_cents bigint, fx_cents bigint
) PARTITION BY RANGE (date, run_id);

CREATE TABLE cash_results (
    date date NOT NULL, run_id bigint NOT NULL, trade_id text COLLATE "C" NOT NULL, book text NOT NULL, counterparty text NOT NULL,
    entity text NOT NULL, currency text NOT NULL, kind text NOT NULL, pay_date date NOT NULL, amount_cents bigint NOT NULL
) PARTITION BY RANGE (date, run_id);

CREATE TABLE curve_results (
    run_id bigint NOT NULL, curve_no integer NOT NULL, entity text NOT NULL, seniority text NOT NULL, currency text NOT NULL,
    doc_clause text, curve_source text NOT NULL, quote_date date NOT NULL, origin text NOT NULL, recovery_pct float8 NOT NULL,
    node_dates date[] NOT NULL, tenors text[] NOT NULL, par_spreads_bp float8[] NOT NULL, hazards_pct float8[] NOT NULL,
    survivals float8[] NOT NULL, densities float8[] NOT NULL,
    PRIMARY KEY (run_id, curve_no)
);
CREATE INDEX ON curve_results (entity, run_id);

CREATE TABLE discount_results (
    run_id bigint NOT NULL, curve text NOT NULL, currency text NOT NULL, quote_date date NOT NULL, node_date date NOT NULL,
    discount_factor float8 NOT NULL,
    PRIMARY KEY (run_id, curve, node_date)
);

CREATE TABLE exception_results (
    run_id bigint NOT NULL, severity text NOT NULL, code text NOT NULL, entity text, trade_id text COLLATE "C", message text NOT NULL
);
CREATE INDEX ON exception_results (run_id);

CREATE TABLE price_check_results (
    run_id bigint NOT NULL, entity text NOT NULL, seniority text NOT NULL, currency text NOT NULL, doc_clause text,
    curve_source text NOT NULL, used boolean NOT NULL, quote_date date NOT NULL, origin text NOT NULL, maturity_date date NOT NULL,
    spread_5y_bp float8, basis_bp float8, previous_spread_bp float8, yield_spread_bp float8, eq12_spread_bp float8,
    firm_only_spread_bp float8
);
CREATE INDEX ON price_check_results (run_id);

CREATE TABLE proxy_factor_results (
    run_id bigint NOT NULL, tenor text NOT NULL, trait text NOT NULL, category text, factor float8, peers integer NOT NULL
);
CREATE INDEX ON proxy_factor_results (run_id);

CREATE TABLE index_share_results (
    run_id bigint NOT NULL, entity text NOT NULL, seniority text NOT NULL, currency text NOT NULL, doc_clause text,
    member text NOT NULL, weight float8 NOT NULL, share_of_running float8,
    payout float8 -- null once the member has defaulted
);
CREATE INDEX ON index_share_results (run_id);

CREATE TABLE equity_signal_results (
    run_id bigint NOT NULL, entity text COLLATE "C" NOT NULL, is_financial boolean NOT NULL, status text NOT NULL, reason text,
    n_obs integer NOT NULL, price_date date, period_end date, published_date date, delta_status text,
    mu float8, sigma float8, delta float8, asset_value float8, default_point float8, loglik float8, dtd float8, dtd_star float8,
    firm_return float8, short_history boolean NOT NULL, index_return float8, bill_rate_pct float8, fin_dtd float8,
    intensity float8, firm_intensity float8, premium_status text, peers integer NOT NULL, premium_factor float8, premium_power float8,
    hazard float8, market_hazard float8, early_warning boolean NOT NULL,
    PRIMARY KEY (run_id, entity)
);

CREATE TABLE equity_fits (
    fit_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text NOT NULL, shocks text NOT NULL CHECK (shocks IN ('firm', 'common', 'full')),
    terms text[] NOT NULL, estimates float8[] NOT NULL, std_errors float8[] NOT NULL, loglik float8 NOT NULL,
    panel_rows bigint NOT NULL, panel_defaults bigint NOT NULL, panel_sha256 text NOT NULL, months_sha256 text NOT NULL,
    fitted_at timestamptz NOT NULL DEFAULT transaction_timestamp(), fitted_by text NOT NULL DEFAULT session_user,
    CHECK (cardinality(estimates) = CASE shocks WHEN 'firm' THEN 5 WHEN 'common' THEN 9 ELSE 12 END)
);
COMMENT ON TABLE equity_fits IS 'Every fit of the equity model. A name stands for its latest.';
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'equity_fits', 'fits stay on record; use eodmtm equity fit --replace');

-- +goose StatementBegin
-- A running job holds an advisory lock on its run's number, so a run whose job has died can be told from one at work.
CREATE FUNCTION run_lock_class() RETURNS integer LANGUAGE sql IMMUTABLE RETURN 1701798994;

CREATE FUNCTION date_lock_class() RETURNS integer LANGUAGE sql IMMUTABLE RETURN 1701798980;

CREATE VIEW held_locks AS
SELECT pid, classid::bigint AS class, objid::bigint AS key FROM pg_locks
WHERE locktype = 'advisory' AND objsubid = 2 AND database = (SELECT oid FROM pg_database WHERE datname = current_database());

-- Whoever may read the views may call this, through them.
CREATE FUNCTION is_at_work(run bigint) RETURNS boolean LANGUAGE sql SECURITY DEFINER SET search_path = eodmtm, pg_temp
RETURN EXISTS (SELECT FROM held_locks WHERE (class, key) = (run_lock_class(), run));

-- Takes the date for this session, unless another session has it.
CREATE FUNCTION lock_date(day date) RETURNS boolean LANGUAGE sql
RETURN pg_try_advisory_lock(date_lock_class(), day - DATE '1900-01-01');

CREATE FUNCTION is_date_held(day date) RETURNS boolean LANGUAGE sql
RETURN EXISTS (SELECT FROM held_locks WHERE (class, key) = (date_lock_class(), day - DATE '1900-01-01'));

CREATE FUNCTION start_run(day date, is_trial boolean, program text, run_settings jsonb, seen int8multirange, digest text,
    previous bigint, reason text) RETURNS bigint LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    run bigint;
BEGIN
    UPDATE run_log SET status = 'failed', finished_at = clock_timestamp(), failure = 'abandoned: the job ended without a word'
    WHERE run_id IN (SELECT run_id FROM run_log WHERE status = 'running' AND NOT is_at_work(run_id) FOR NO KEY UPDATE SKIP LOCKED);

    INSERT INTO run_log (date, trial, version, model, settings, revisions, fingerprint, previous_run_id, restatement)
    VALUES (day, is_trial, program, run_settings ->> 'model', run_settings, seen, digest, previous, reason)
    RETURNING run_id INTO run;
    PERFORM pg_advisory_lock(run_lock_class(), run::integer);
    RETURN run;
END $$;

-- Returns the final status. The update waits for a publication that is committing.
CREATE FUNCTION fail_run(run bigint, cause text) RETURNS text LANGUAGE sql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
    UPDATE run_log SET status = 'failed', finished_at = clock_timestamp(), failure = cause WHERE run_id = run AND status = 'running';
    SELECT status FROM run_log WHERE run_id = run;
$$;

CREATE FUNCTION partitioned_results() RETURNS text[] LANGUAGE sql IMMUTABLE RETURN ARRAY['trade_results', 'cash_results'];

CREATE FUNCTION open_results(run bigint) RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    day date;
    parent text;
BEGIN
    SELECT date INTO STRICT day FROM run_log WHERE run_id = run AND status = 'running';
    FOREACH parent IN ARRAY partitioned_results() LOOP
        -- The CHECK saves ATTACH from reading the rows.
        EXECUTE format('CREATE TABLE %1$I (LIKE %2$I, CHECK (date = %3$L AND run_id = %4$s::bigint)); GRANT INSERT ON %1$I TO %5$I',
            parent || '_' || run, parent, day, run, coalesce(nullif(current_setting('role'), 'none'), session_user));
    END LOOP;
END $$;

CREATE FUNCTION publish_run(run bigint, run_counts jsonb, run_baselines bigint[]) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp
-- The rows come sorted, which a single process indexes fastest; a small sample serves until autovacuum takes a full one.
SET max_parallel_maintenance_workers = 0 SET maintenance_work_mem = '256MB' SET default_statistics_target = 10 AS $$
DECLARE
    this run_log;
    parent text;
BEGIN
    SELECT * INTO STRICT this FROM run_log WHERE run_id = run AND status = 'running' FOR NO KEY UPDATE;
    IF NOT this.trial AND this.restatement IS NULL AND EXISTS (SELECT FROM signoffs WHERE date = this.date) THEN
        RAISE EXCEPTION '% is signed off; to replace its results, run with --restate REASON', this.date;
    END IF;
    EXECUTE format('ALTER TABLE %I ADD PRIMARY KEY (trade_id) WITH (fillfactor = 100)', 'trade_results_' || run);
    EXECUTE format('CREATE INDEX ON %I (pay_date)', 'cash_results_' || run);
    FOREACH parent IN ARRAY partitioned_results() LOOP
        EXECUTE format('ANALYZE %I', parent || '_' || run);
        CALL forbid('INSERT OR UPDATE OR DELETE OR TRUNCATE', parent || '_' || run, 'published results never change; correct the inputs and run again');
        EXECUTE format('ALTER TABLE %I ATTACH PARTITION %I FOR VALUES FROM (%3$L, %4$s) TO (%3$L, %4$s + 1)',
            parent, parent || '_' || run, this.date, run);
    END LOOP;
    UPDATE run_log SET status = 'published', finished_at = clock_timestamp(), counts = run_counts, baselines = run_baselines
    WHERE run_id = run;
END $$;

CREATE FUNCTION guard_run_log() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF OLD.status = 'running' OR (OLD.status, NEW.status) = ('published', 'pruned') AND to_jsonb(OLD) - 'status' = to_jsonb(NEW) - 'status'
        AND NOT EXISTS (SELECT FROM eodmtm.signoffs WHERE run_id = OLD.run_id) THEN
        RETURN NEW;
    END IF;
    RAISE EXCEPTION 'run % is %, and its record never changes', OLD.run_id, OLD.status USING ERRCODE = 'restrict_violation';
END $$;

-- Rows may be added only while their run is running, and deleted only once it is pruned.
CREATE FUNCTION guard_results() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
BEGIN
    IF EXISTS (SELECT run_id FROM touched EXCEPT SELECT run_id FROM run_log WHERE status = TG_ARGV[0]) THEN
        RAISE EXCEPTION '% of eodmtm.% is refused: published results never change; correct the inputs and run again', TG_OP, TG_TABLE_NAME
            USING ERRCODE = 'restrict_violation';
    END IF;
    RETURN NULL;
END $$;

CREATE PROCEDURE protect_results(results text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
BEGIN
    CALL forbid('UPDATE OR TRUNCATE', results, 'published results never change; correct the inputs and run again');
    EXECUTE format($sql$
        CREATE TRIGGER guard_insert AFTER INSERT ON %1$I REFERENCING NEW TABLE touched
            FOR EACH STATEMENT EXECUTE FUNCTION guard_results('running');
        CREATE TRIGGER guard_delete AFTER DELETE ON %1$I REFERENCING OLD TABLE touched
            FOR EACH STATEMENT EXECUTE FUNCTION guard_results('pruned');
    $sql$, results);
END $$;
-- +goose StatementEnd

CREATE TRIGGER guard_update BEFORE UPDATE ON run_log FOR EACH ROW EXECUTE FUNCTION guard_run_log();
CALL forbid('DELETE OR TRUNCATE', 'run_log', 'runs stay on record; eodmtm prune drops their results');
CALL forbid('INSERT OR UPDATE OR DELETE OR TRUNCATE', 'trade_results', 'published results never change; correct the inputs and run again');
CALL forbid('INSERT OR UPDATE OR DELETE OR TRUNCATE', 'cash_results', 'published results never change; correct the inputs and run again');
CALL protect_results('curve_results');
CALL protect_results('discount_results');
CALL protect_results('exception_results');
CALL protect_results('price_check_results');
CALL protect_results('proxy_factor_results');
CALL protect_results('index_share_results');
CALL protect_results('equity_signal_results');

-- These run with the schema owner's rights.
REVOKE EXECUTE ON FUNCTION start_run, fail_run, open_results, publish_run, guard_results, open_revision, keep_old_versions FROM PUBLIC;
