-- Retention. A pruned run keeps its record and loses its results. Inputs, statements and sign-offs are never pruned.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

-- +goose StatementBegin
-- The superseded and trial runs, and those for dates before a given one, each with any reason to keep it all the same.
CREATE FUNCTION prune_plan(before date) RETURNS TABLE (run_id bigint, date date, why text, marks bigint, bytes bigint, kept_because text)
LANGUAGE sql SET search_path = eodmtm, pg_temp AS $$
    WITH sorted AS (
        SELECT r.*, CASE WHEN status = 'running' THEN NULL WHEN trial THEN 'trial' WHEN NOT official THEN 'superseded' WHEN date < before THEN 'old' END AS why,
            CASE WHEN run_id IN (SELECT run_id FROM signoffs) THEN 'it is signed off'
                WHEN official AND date = (SELECT max(date) FROM official_runs) THEN 'the next night starts from it' END AS fixed
        FROM run_records r WHERE status = 'published' OR status = 'running' AND is_at_work(run_id)
    ), needed AS (
        SELECT baseline, min(kept.run_id) AS by_run
        FROM sorted kept LEFT JOIN run_log previous ON previous.run_id = kept.previous_run_id,
            unnest(kept.previous_run_id || previous.baselines) baseline
        WHERE kept.why IS NULL OR kept.fixed IS NOT NULL GROUP BY 1)
    SELECT run_id, date, why, (counts ->> 'marks')::bigint,
        (SELECT sum(pg_total_relation_size(to_regclass(parent || '_' || run_id)))::bigint FROM unnest(partitioned_results()) parent),
        coalesce(fixed, 'the P&L of run ' || by_run || ' starts from it')
    FROM sorted LEFT JOIN needed ON baseline = run_id WHERE why IS NOT NULL ORDER BY date, run_id
$$;

-- Dropping a partition locks its parent, and later readers queue behind that; so it gives up after a second.
CREATE FUNCTION prune_run(run bigint, before date) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp SET lock_timeout = '1s' AS $$
DECLARE
    results text;
BEGIN
    PERFORM FROM run_log WHERE run_id = run FOR UPDATE;
    IF NOT EXISTS (SELECT FROM prune_plan(before) WHERE run_id = run AND kept_because IS NULL) THEN
        RETURN false;
    END IF;
    FOREACH results IN ARRAY partitioned_results() LOOP
        EXECUTE format('DROP TABLE %I', results || '_' || run);
    END LOOP;
    UPDATE run_log SET status = 'pruned' WHERE run_id = run;
    FOR results IN SELECT DISTINCT tgrelid::regclass FROM pg_trigger WHERE tgfoid = 'guard_results'::regproc LOOP
        EXECUTE format('DELETE FROM %s WHERE run_id = $1', results) USING run;
    END LOOP;
    RETURN true;
END $$;
-- +goose StatementEnd
REVOKE EXECUTE ON FUNCTION prune_run FROM PUBLIC;
