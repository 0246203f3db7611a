-- For a shared server: publications, hot standbys, and logins that come and go.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

-- +goose StatementBegin
-- A publication refuses to update or delete a row that it cannot identify. A run's own tables are only ever dropped.
DO $$
DECLARE
    keyless regclass;
BEGIN
    FOR keyless IN
        SELECT oid FROM pg_class
        WHERE relnamespace = 'eodmtm'::regnamespace AND relkind = 'r' AND NOT relispartition AND relreplident = 'd'
            AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid AND indisprimary)
            AND pg_has_role(relowner, 'USAGE')
    LOOP
        EXECUTE format('ALTER TABLE %s REPLICA IDENTITY FULL', keyless);
    END LOOP;
END $$;

-- A standby does not see the primary's advisory locks, so it cannot know that a job has died.
CREATE OR REPLACE FUNCTION is_at_work(run bigint) RETURNS boolean
LANGUAGE sql SECURITY DEFINER SET search_path = eodmtm, pg_temp
RETURN pg_is_in_recovery() OR EXISTS (SELECT FROM held_locks WHERE (class, key) = (run_lock_class(), run));

-- Takes back the right to fill a run's table, which would keep the job's login from being dropped.
CREATE PROCEDURE revoke_inserts(results regclass) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
DECLARE
    login regrole;
BEGIN
    FOR login IN
        SELECT grantee FROM pg_class, aclexplode(relacl)
        WHERE oid = results AND privilege_type = 'INSERT' AND grantee NOT IN (relowner, 0)
    LOOP
        EXECUTE format('REVOKE INSERT ON %s FROM %s', results, login);
    END LOOP;
END $$;

DO $$
DECLARE
    results regclass;
BEGIN
    FOR results IN SELECT inhrelid FROM pg_inherits WHERE inhparent = ANY (partitioned_results()::regclass[]) LOOP
        CALL revoke_inserts(results);
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION publish_run(run bigint, run_counts jsonb, run_baselines bigint[]) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp
-- The rows come sorted, which a single process indexes fastest, and a small sample gives the planner enough.
SET max_parallel_maintenance_workers = 0 SET maintenance_work_mem = '256MB' SET default_statistics_target = 10 AS $$
DECLARE
    this run_log;
    parent text;
    results text;
BEGIN
    SELECT * INTO STRICT this FROM run_log WHERE run_id = run AND status = 'running' FOR NO KEY UPDATE;
    IF NOT this.trial AND this.restatement IS NULL AND EXISTS (SELECT FROM signoffs WHERE date = this.date) THEN
        RAISE EXCEPTION '% is signed off; to replace its results, run with --restate REASON', this.date;
    END IF;
    EXECUTE format('ALTER TABLE %I ADD PRIMARY KEY (trade_id) WITH (fillfactor = 100)', 'trade_results_' || run);
    EXECUTE format('CREATE INDEX ON %I (pay_date)', 'cash_results_' || run);
    -- These are the columns that rows are picked and grouped by.
    EXECUTE format('ANALYZE %I (date, run_id, trade_id, book, counterparty, entity, currency, status, curve_source, '
        'curve_no, cash_cents, previous_run_id), %I', 'trade_results_' || run, 'cash_results_' || run);
    FOREACH parent IN ARRAY partitioned_results() LOOP
        results := parent || '_' || run;
        -- Its rows are frozen and never change, so a vacuum would only read them all again.
        EXECUTE format('ALTER TABLE %I SET (autovacuum_enabled = false)', results);
        CALL revoke_inserts(results::regclass);
        CALL forbid('INSERT OR UPDATE OR DELETE OR TRUNCATE', results,
            'published results never change; correct the inputs and run again');
        EXECUTE format('ALTER TABLE %I ATTACH PARTITION %I FOR VALUES FROM (%3$L, %4$s) TO (%3$L, %4$s + 1)',
            parent, results, this.date, run);
    END LOOP;
    UPDATE run_log SET status = 'published', finished_at = clock_timestamp(), counts = run_counts, baselines = run_baselines
    WHERE run_id = run;
END $$;
-- +goose StatementEnd
