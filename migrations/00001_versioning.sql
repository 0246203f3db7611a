-- How inputs keep every version.
--
-- Each transaction that writes inputs gets one row in revisions, and stamps the rows that it writes with that number.
-- A replaced or deleted row moves to TABLE_history. A run stores the set of revisions that had committed when it began;
-- that set alone says which versions it read, so it means the same after pg_dump and restore, as transaction ids would not.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

CREATE TABLE revisions (
    revision   bigint      GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    written_at timestamptz NOT NULL DEFAULT transaction_timestamp(),
    written_by text        NOT NULL DEFAULT session_user
);
COMMENT ON TABLE revisions IS 'One row for each transaction that wrote inputs: when, and under which login.';

CREATE FUNCTION current_revision() RETURNS bigint LANGUAGE sql STABLE
RETURN nullif(current_setting('eodmtm.revision', true), '')::bigint;

-- +goose StatementBegin
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% of eodmtm.% is refused: %', TG_OP, TG_TABLE_NAME, TG_ARGV[0] USING ERRCODE = 'restrict_violation';
END $$;

CREATE PROCEDURE forbid(events text, relation text, reason text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
BEGIN
    EXECUTE format('CREATE TRIGGER refuse_change BEFORE %s ON %I FOR EACH STATEMENT EXECUTE FUNCTION refuse_change(%L)',
        events, relation, reason);
END $$;

-- The setting is only a cache: it counts if it names a revision that this very transaction made.
CREATE FUNCTION open_revision() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    opened bigint;
BEGIN
    IF NOT EXISTS (SELECT FROM revisions WHERE revision = current_revision() AND written_at = transaction_timestamp()) THEN
        INSERT INTO revisions DEFAULT VALUES RETURNING revision INTO opened;
        PERFORM set_config('eodmtm.revision', opened::text, true);
    END IF;
    RETURN NULL;
END $$;

-- Turns NULL and '' into the defaults that the argument gives as JSON.
CREATE FUNCTION fill_blanks() RETURNS trigger LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
BEGIN
    RETURN jsonb_populate_record(NEW, (
        SELECT coalesce(jsonb_object_agg(key, defaults.value), '{}')
        FROM jsonb_each(TG_ARGV[0]::jsonb) defaults JOIN jsonb_each_text(to_jsonb(NEW)) given USING (key)
        WHERE coalesce(given.value, '') = ''));
END $$;

-- An update that changes nothing makes no new version.
CREATE FUNCTION stamp_version() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' THEN
        NEW.revision := OLD.revision;
        IF NEW IS NOT DISTINCT FROM OLD THEN
            RETURN NEW;
        END IF;
    END IF;
    NEW.revision := eodmtm.current_revision();
    RETURN NEW;
END $$;

CREATE FUNCTION keep_old_versions() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
BEGIN
    -- A version written and replaced in one transaction was never visible, so it is not kept.
    EXECUTE format('INSERT INTO %I SELECT $1, * FROM (TABLE old_rows %s) replaced WHERE revision <> $1',
        TG_TABLE_NAME || '_history', CASE TG_OP WHEN 'UPDATE' THEN 'EXCEPT TABLE new_rows' END)
    USING current_revision();
    RETURN NULL;
END $$;

-- TABLE_as_of(revisions) is the table as a run saw it. The planner inlines it; the double negative
-- tells the planner that nearly every row passes.
CREATE PROCEDURE define_as_of(input text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
BEGIN
    EXECUTE format($sql$
        CREATE OR REPLACE FUNCTION %1$I(seen int8multirange) RETURNS SETOF %2$I LANGUAGE sql STABLE PARALLEL SAFE AS $body$
            SELECT %4$s
            FROM (SELECT true AS is_current, 0::bigint AS superseded_in, * FROM eodmtm.%2$I UNION ALL SELECT false, * FROM eodmtm.%3$I) versions
            WHERE NOT revision <@ ('{(,)}'::int8multirange - seen)
              AND (is_current OR superseded_in = ANY (ARRAY(SELECT revision FROM eodmtm.revisions WHERE NOT revision <@ seen)))
        $body$
    $sql$, input || '_as_of', input, input || '_history', (
        SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_attribute
        WHERE attrelid = input::regclass AND attnum > 0 AND NOT attisdropped));
END $$;

-- Makes a table an input: it gains the revision column, a history table and the triggers.
CREATE PROCEDURE keep_versions(input text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
DECLARE
    history text := input || '_history';
    defaults jsonb := '{}';
    blanks text[];
    optional record;
    default_value jsonb;
BEGIN
    FOR optional IN
        SELECT attname, atttypid = 'text'::regtype AS is_text, pg_get_expr(adbin, adrelid) AS expression
        FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
        WHERE attrelid = input::regclass AND attnum > 0 AND (atthasdef OR NOT attnotnull AND atttypid = 'text'::regtype)
        ORDER BY attnum
    LOOP
        EXECUTE format('SELECT to_jsonb(%s)', coalesce(optional.expression, 'NULL::text')) INTO default_value;
        defaults := defaults || jsonb_build_object(optional.attname, default_value);
        blanks := blanks || concat_ws(' OR ',
            CASE WHEN optional.expression IS NOT NULL THEN format('NEW.%I IS NULL', optional.attname) END,
            CASE WHEN optional.is_text THEN format('NEW.%I = %L', optional.attname, '') END);
    END LOOP;

    EXECUTE format($sql$
        ALTER TABLE %1$I ADD revision bigint NOT NULL DEFAULT current_revision();
        COMMENT ON COLUMN %1$I.revision IS 'The revision that wrote this version. The database sets it.';
        CREATE TABLE %2$I (superseded_in bigint NOT NULL, LIKE %1$I);
        CREATE INDEX ON %2$I (superseded_in);
        COMMENT ON TABLE %2$I IS 'Versions that were replaced or deleted, with the revision that did it.';

        CREATE TRIGGER open_revision BEFORE INSERT OR UPDATE OR DELETE ON %1$I
            FOR EACH STATEMENT EXECUTE FUNCTION open_revision();
        -- The conditions keep bulk loads out of PL/pgSQL.
        CREATE TRIGGER stamp_insert BEFORE INSERT ON %1$I
            FOR EACH ROW WHEN (NEW.revision IS DISTINCT FROM current_revision()) EXECUTE FUNCTION stamp_version();
        CREATE TRIGGER stamp_update BEFORE UPDATE ON %1$I FOR EACH ROW EXECUTE FUNCTION stamp_version();
        CREATE TRIGGER keep_updated AFTER UPDATE ON %1$I REFERENCING OLD TABLE old_rows NEW TABLE new_rows
            FOR EACH STATEMENT EXECUTE FUNCTION keep_old_versions();
        CREATE TRIGGER keep_deleted AFTER DELETE ON %1$I REFERENCING OLD TABLE old_rows
            FOR EACH STATEMENT EXECUTE FUNCTION keep_old_versions();
    $sql$, input, history);
    IF blanks IS NOT NULL THEN -- triggers fire in order of name, so this one comes before the stamp
        EXECUTE format('CREATE TRIGGER fill_blanks BEFORE INSERT OR UPDATE ON %I FOR EACH ROW WHEN (%s) EXECUTE FUNCTION fill_blanks(%L)',
            input, array_to_string(blanks, ' OR '), defaults);
    END IF;
    CALL define_as_of(input);
    CALL forbid('TRUNCATE', input, 'it would lose versions that runs have read; use DELETE');
    CALL forbid('UPDATE OR DELETE OR TRUNCATE', history, 'runs are replayed from these versions');
END $$;

-- A rule is a CHECK with a comment. import shows the comment as the cause of a bad row, so each rule stands only here.
CREATE PROCEDURE add_rule(input text, rule text, condition text, remedy text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
BEGIN
    EXECUTE format('ALTER TABLE %1$I ADD CONSTRAINT %2$I CHECK (%3$s); COMMENT ON CONSTRAINT %2$I ON %1$I IS %4$L',
        input, input || '_' || rule, condition, remedy);
END $$;
-- +goose StatementEnd

CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'revisions', 'runs refer to these rows');
