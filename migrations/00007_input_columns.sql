-- Inputs are versioned by column name, and add_input_column adds a versioned column to one.
--
-- A column is versioned if the input's history table has it too. One that a plain ALTER TABLE adds is not:
-- TABLE_as_of leaves it out, and a change to it alone makes no new version.
--
-- A session with session_replication_role = replica, such as a logical subscriber, keeps versions too.
--
-- Also, the view runs says why a run whose job died has failed, trades gain first_coupon_date, and AUD-AONIA is
-- built in.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

-- +goose StatementBegin
-- An input's columns. The type is as ALTER TABLE takes it, with its collation.
CREATE FUNCTION input_columns(input text)
RETURNS TABLE (name name, place smallint, type text, is_text boolean, is_required boolean, default_sql text,
    is_versioned boolean)
LANGUAGE sql STABLE SET search_path = eodmtm, pg_temp AS $$
    SELECT attname, attnum,
        concat_ws(' COLLATE ', format_type(atttypid, atttypmod), nullif(attcollation, 0)::regcollation),
        atttypid = 'text'::regtype, attnotnull, pg_get_expr(adbin, adrelid),
        attname IN (SELECT attname FROM pg_attribute WHERE attrelid = quote_ident(input || '_history')::regclass)
    FROM pg_attribute
    LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE attrelid = quote_ident(input)::regclass AND attnum > 0 AND NOT attisdropped
$$;

-- The versioned columns, revision among them, as a list for SELECT or INSERT. Each writing statement calls this.
CREATE FUNCTION versioned_column_list(input text) RETURNS text
LANGUAGE plpgsql STABLE SET search_path = eodmtm, pg_temp AS $$
BEGIN
    RETURN (
        SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum)
        FROM pg_attribute
        WHERE attrelid = quote_ident(input || '_history')::regclass
            AND attnum > 0 AND NOT attisdropped AND attname <> 'superseded_in');
END $$;

CREATE OR REPLACE FUNCTION keep_old_versions() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    columns text := versioned_column_list(TG_TABLE_NAME);
    replaced text := format('SELECT %s FROM old_rows', columns);
BEGIN
    IF TG_OP = 'UPDATE' THEN
        replaced := format('%s EXCEPT SELECT %s FROM new_rows', replaced, columns);
    END IF;
    -- A version written and replaced in one transaction was never visible, so it is not kept.
    EXECUTE format('INSERT INTO %I (superseded_in, %s) SELECT $1, * FROM (%s) replaced WHERE revision <> $1',
        TG_TABLE_NAME || '_history', columns, replaced)
    USING current_revision();
    RETURN NULL;
END $$;

-- Its triggers decide when a row is a new version.
CREATE OR REPLACE FUNCTION stamp_version() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.revision := eodmtm.current_revision();
    RETURN NEW;
END $$;

-- Undoes an update's own choice of revision.
CREATE FUNCTION restore_revision() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.revision := OLD.revision;
    RETURN NEW;
END $$;

-- The setting is only a cache: it counts if it names a revision that this very transaction made.
CREATE OR REPLACE FUNCTION open_revision() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    opened bigint;
BEGIN
    IF NOT EXISTS (SELECT FROM revisions WHERE revision = current_revision() AND written_at = transaction_timestamp()) THEN
        INSERT INTO revisions DEFAULT VALUES RETURNING revision INTO opened;
        PERFORM set_config('eodmtm.revision', opened::text, true);
    END IF;
    RETURN CASE TG_OP WHEN 'DELETE' THEN OLD ELSE NEW END;
END $$;

-- keep_old_versions for one row.
CREATE FUNCTION keep_old_version() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
BEGIN
    IF OLD.revision <> current_revision() AND OLD.revision IS DISTINCT FROM NEW.revision THEN
        EXECUTE format('INSERT INTO %I (superseded_in, %2$s) SELECT $1, %2$s FROM (SELECT ($2).*) replaced',
            TG_TABLE_NAME || '_history', versioned_column_list(TG_TABLE_NAME))
        USING current_revision(), OLD;
    END IF;
    RETURN NULL;
END $$;
REVOKE EXECUTE ON FUNCTION keep_old_version FROM PUBLIC;

-- A subscriber fires no statement triggers, so two row triggers stand in for them there, and cost other writers nothing.
CREATE PROCEDURE define_replica_triggers(input text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
DECLARE
    name text;
BEGIN
    EXECUTE format($sql$
        CREATE OR REPLACE TRIGGER open_row_revision BEFORE INSERT OR UPDATE OR DELETE ON %1$I
            FOR EACH ROW EXECUTE FUNCTION open_revision();
        CREATE OR REPLACE TRIGGER keep_row AFTER UPDATE OR DELETE ON %1$I
            FOR EACH ROW EXECUTE FUNCTION keep_old_version();
        ALTER TABLE %1$I ENABLE REPLICA TRIGGER open_row_revision, ENABLE REPLICA TRIGGER keep_row;
    $sql$, input);
    FOR name IN
        SELECT tgname FROM pg_trigger
        WHERE tgrelid = quote_ident(input)::regclass
            AND tgname IN ('fill_blanks', 'restore_revision', 'stamp_insert', 'stamp_update', 'refuse_change')
    LOOP
        EXECUTE format('ALTER TABLE %I ENABLE ALWAYS TRIGGER %I', input, name);
    END LOOP;
END $$;

-- TABLE_as_of(revisions) is the table as a run saw it. The planner inlines it; the double negative tells the planner
-- that nearly every row passes, and the plain comparison before it is quicker for nearly all of those.
-- Its rows have the type TABLE_version, since the table's own type may gain columns.
-- The history is not read at all unless a version has been superseded since: a feed can make it very large.
CREATE OR REPLACE PROCEDURE define_as_of(input text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
DECLARE
    row_type text := quote_ident(input || '_version');
    missing record;
BEGIN
    IF to_regtype(row_type) IS NULL THEN
        EXECUTE format('CREATE TYPE %s AS ()', row_type);
    END IF;
    FOR missing IN
        SELECT name, type
        FROM input_columns(input)
        WHERE is_versioned AND name NOT IN (SELECT attname FROM pg_attribute WHERE attrelid = row_type::regclass)
        ORDER BY place
    LOOP
        EXECUTE format('ALTER TYPE %s ADD ATTRIBUTE %I %s', row_type, missing.name, missing.type);
    END LOOP;

    EXECUTE format($sql$
        CREATE OR REPLACE FUNCTION %1$I(seen int8multirange) RETURNS SETOF %2$s
        LANGUAGE sql STABLE PARALLEL SAFE AS $body$
            SELECT %3$s
            FROM (
                SELECT true AS is_current, 0::bigint AS superseded_in, %3$s FROM eodmtm.%4$I
                UNION ALL
                SELECT false, superseded_in, %3$s FROM eodmtm.%5$I
            ) versions
            WHERE (revision < lower('{[1,)}'::int8multirange - seen) OR NOT revision <@ ('{(,)}'::int8multirange - seen))
              AND (is_current
                OR (SELECT max(superseded_in) FROM eodmtm.%5$I)
                    >= (SELECT min(revision) FROM eodmtm.revisions WHERE NOT revision <@ seen)
                AND superseded_in = ANY (ARRAY(SELECT revision FROM eodmtm.revisions WHERE NOT revision <@ seen)))
        $body$
    $sql$, input || '_as_of', row_type, (
        SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum)
        FROM pg_attribute
        WHERE attrelid = row_type::regclass AND NOT attisdropped
    ), input, input || '_history');
END $$;

-- The triggers that name columns. They fire in order of name: fill_blanks, restore_revision, stamp_update.
-- A trigger that is replaced fires for ordinary sessions only, so the replica's are defined again too.
CREATE PROCEDURE define_column_triggers(input text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
DECLARE
    defaults jsonb := '{}';
    blanks text[];
    changes text[];
    this record;
    default_value jsonb;
BEGIN
    FOR this IN SELECT * FROM input_columns(input) WHERE is_versioned AND name <> 'revision' ORDER BY place LOOP
        changes := changes || format('NEW.%1$I IS DISTINCT FROM OLD.%1$I', this.name);
        CONTINUE WHEN this.default_sql IS NULL AND (this.is_required OR NOT this.is_text);

        EXECUTE format('SELECT to_jsonb(%s)', coalesce(this.default_sql, 'NULL::text')) INTO default_value;
        defaults := defaults || jsonb_build_object(this.name, default_value);
        IF this.default_sql IS NOT NULL THEN
            blanks := blanks || format('NEW.%I IS NULL', this.name);
        END IF;
        IF this.is_text THEN
            blanks := blanks || format('NEW.%I = %L', this.name, '');
        END IF;
    END LOOP;

    IF blanks IS NOT NULL THEN
        EXECUTE format($sql$
            CREATE OR REPLACE TRIGGER fill_blanks BEFORE INSERT OR UPDATE ON %I
                FOR EACH ROW WHEN (%s) EXECUTE FUNCTION fill_blanks(%L)
        $sql$, input, array_to_string(blanks, ' OR '), defaults);
    END IF;
    EXECUTE format($sql$
        CREATE OR REPLACE TRIGGER restore_revision BEFORE UPDATE ON %1$I
            FOR EACH ROW WHEN (NEW.revision IS DISTINCT FROM OLD.revision) EXECUTE FUNCTION restore_revision();
        CREATE OR REPLACE TRIGGER stamp_update BEFORE UPDATE ON %1$I
            FOR EACH ROW WHEN (%2$s) EXECUTE FUNCTION stamp_version();
    $sql$, input, array_to_string(changes, ' OR '));
    CALL define_replica_triggers(input);
END $$;

-- Makes a table an input: it gains the revision column, a history table and the triggers.
CREATE OR REPLACE PROCEDURE keep_versions(input text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
DECLARE
    history text := input || '_history';
BEGIN
    EXECUTE format($sql$
        ALTER TABLE %1$I ADD revision bigint NOT NULL DEFAULT current_revision();
        COMMENT ON COLUMN %1$I.revision IS 'The revision that wrote this version. The database sets it.';
        CREATE TABLE %2$I (superseded_in bigint NOT NULL, LIKE %1$I);
        CREATE INDEX ON %2$I (superseded_in);
        COMMENT ON TABLE %2$I IS 'Versions that were replaced or deleted, with the revision that did it.';

        CREATE TRIGGER open_revision BEFORE INSERT OR UPDATE OR DELETE ON %1$I
            FOR EACH STATEMENT EXECUTE FUNCTION open_revision();
        -- The condition keeps bulk loads out of PL/pgSQL.
        CREATE TRIGGER stamp_insert BEFORE INSERT ON %1$I
            FOR EACH ROW WHEN (NEW.revision IS DISTINCT FROM current_revision()) EXECUTE FUNCTION stamp_version();
        CREATE TRIGGER keep_updated AFTER UPDATE ON %1$I REFERENCING OLD TABLE old_rows NEW TABLE new_rows
            FOR EACH STATEMENT EXECUTE FUNCTION keep_old_versions();
        CREATE TRIGGER keep_deleted AFTER DELETE ON %1$I REFERENCING OLD TABLE old_rows
            FOR EACH STATEMENT EXECUTE FUNCTION keep_old_versions();
    $sql$, input, history);
    CALL forbid('TRUNCATE', input, 'it would lose versions that runs have read; use DELETE');
    CALL define_column_triggers(input);
    CALL define_as_of(input);
    CALL forbid('UPDATE OR DELETE OR TRUNCATE', history, 'runs are replayed from these versions');
END $$;

-- Adds a versioned column to an input. The definition is what follows the name in ALTER TABLE:
--
--     CALL add_input_column('trades', 'desk', $d$text NOT NULL DEFAULT 'NONE'$d$);
--
-- Every version so far, present or old, gets the default, so choose a constant under which past runs replay the same.
-- Give the column its rules with add_rule.
CREATE PROCEDURE add_input_column(input text, column_name text, definition text)
LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
DECLARE
    history text := input || '_history';
    added record;
BEGIN
    IF to_regclass(quote_ident(history)) IS NULL THEN
        RAISE EXCEPTION '% is not an input table; make it one with keep_versions', input;
    END IF;
    EXECUTE format('ALTER TABLE %I ADD %I %s', input, column_name, definition);

    -- The history takes no key or check from the definition, since old versions may break them.
    SELECT * INTO STRICT added FROM input_columns(input) WHERE name = column_name;
    EXECUTE format('ALTER TABLE %I ADD %I %s %s %s', history, column_name, added.type,
        CASE WHEN added.is_required THEN 'NOT NULL' END, 'DEFAULT ' || added.default_sql);
    EXECUTE format('ALTER TABLE %I ALTER %I DROP DEFAULT', history, column_name);

    CALL define_column_triggers(input);
    CALL define_as_of(input);
END $$;

-- A function's result type cannot be replaced, so each TABLE_as_of makes way for a new one. If a user's view
-- depends on it, it stays under another name, and calls the new one.
DO $$
DECLARE
    input text;
    is_in_use boolean;
BEGIN
    FOR input IN
        SELECT relname
        FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid
        WHERE (tgfoid, tgname) = ('open_revision'::regproc, 'open_revision')
        ORDER BY tgrelid
    LOOP
        BEGIN
            EXECUTE format('DROP FUNCTION %I(int8multirange)', input || '_as_of');
            is_in_use := false;
        EXCEPTION WHEN dependent_objects_still_exist THEN
            EXECUTE format('ALTER FUNCTION %I(int8multirange) RENAME TO %I', input || '_as_of', input || '_rows_as_of');
            is_in_use := true;
        END;
        CALL define_as_of(input);
        IF is_in_use THEN
            EXECUTE format($sql$
                CREATE OR REPLACE FUNCTION %1$I(seen int8multirange) RETURNS SETOF %2$I LANGUAGE sql STABLE PARALLEL SAFE AS $body$
                    SELECT whole.* FROM eodmtm.%3$I(seen) version, jsonb_populate_record(NULL::eodmtm.%2$I, to_jsonb(version)) whole
                $body$
            $sql$, input || '_rows_as_of', input, input || '_as_of');
        END IF;
        CALL define_column_triggers(input);
    END LOOP;
END $$;

-- A run whose job died fails without a cause of its own; the view runs gives it one.
CREATE OR REPLACE FUNCTION start_run(day date, is_trial boolean, program text, run_settings jsonb, seen int8multirange,
    digest text, previous bigint, reason text) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    run bigint;
BEGIN
    UPDATE run_log SET status = 'failed', finished_at = clock_timestamp()
    WHERE run_id IN (
        SELECT run_id FROM run_log
        WHERE status = 'running' AND NOT is_at_work(run_id)
        FOR NO KEY UPDATE SKIP LOCKED);

    INSERT INTO run_log (date, trial, version, model, settings, revisions, fingerprint, previous_run_id, restatement)
    VALUES (day, is_trial, program, run_settings ->> 'model', run_settings, seen, digest, previous, reason)
    RETURNING run_id INTO run;
    PERFORM pg_advisory_lock(run_lock_class(), run::integer);
    RETURN run;
END $$;
-- +goose StatementEnd

CREATE OR REPLACE VIEW runs AS
SELECT r.date, r.run_id, r.model, shown.status, official, r.trial, r.started_at, r.finished_at, r.started_by,
    r.version, r.settings, r.counts,
    CASE shown.status WHEN 'failed' THEN coalesce(r.failure, 'abandoned: the job ended without a word') END AS failure,
    r.revisions, r.previous_run_id,
    official AND r.previous_run_id IS DISTINCT FROM (
        SELECT earlier.run_id
        FROM run_log earlier
        WHERE earlier.date < r.date AND earlier.status IN ('published', 'pruned') AND NOT earlier.trial
        ORDER BY earlier.date DESC, earlier.run_id DESC
        LIMIT 1) AS pnl_outdated,
    r.restatement, s.signed_by, s.signed_at
FROM run_records r
LEFT JOIN signoffs s USING (run_id)
CROSS JOIN LATERAL (
    SELECT CASE WHEN r.status = 'running' AND NOT is_at_work(r.run_id) THEN 'failed' ELSE r.status END AS status
) shown;

CALL add_input_column('trades', 'first_coupon_date', 'date');
-- The week lets the date be a maturity that has been moved to a business day.
CALL add_rule('trades', 'first_coupon_is_in_life',
    $$first_coupon_date > coalesce(effective_date, '1950-01-01') AND first_coupon_date <= maturity_date + 7$$,
    'the first coupon date must be after the effective date, and not after the maturity');

-- A user's own curve of this name stays as it is.
INSERT INTO rate_curves (curve, currency, family, spot_lag_days, deposit_day_count, fixed_frequency, fixed_day_count)
VALUES ('AUD-AONIA', 'AUD', 'overnight', 1, 'ACT/ACT', '1Y', 'ACT/ACT')
ON CONFLICT (curve) DO NOTHING;
