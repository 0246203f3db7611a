-- The desk: overrides that last or adjust, a sign-off that closes a period, and which file held which quotes.
-- Also, which revisions deleted trades.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

ALTER TABLE overrides ALTER mtm DROP NOT NULL;
ALTER TABLE overrides_history ALTER mtm DROP NOT NULL;
CALL add_input_column('overrides', 'until_date', 'date');
CALL add_input_column('overrides', 'adjustment', 'numeric(20, 2)');
CALL add_rule('overrides', 'has_mtm_or_adjustment', '(mtm IS NULL) <> (adjustment IS NULL)',
    'give mtm to replace the model''s mark or adjustment to add to it, and not both');
CALL add_rule('overrides', 'adjustment_is_valid', 'adjustment BETWEEN -1e15 AND 1e15', 'give an amount below 1e15');
CALL add_rule('overrides', 'until_date_is_valid', $$until_date BETWEEN '1950-01-01' AND '2199-12-31'$$,
    'give a date from 1950 to 2199');
CALL add_rule('overrides', 'ends_after_start', 'until_date >= date',
    'until_date is the last day that the override holds, so it cannot be before date');

CREATE TABLE closed_periods (
    through_date date PRIMARY KEY,
    run_id       bigint NOT NULL REFERENCES run_log,
    signed_by    text NOT NULL CHECK (btrim(signed_by) <> ''),
    signed_at    timestamptz NOT NULL DEFAULT clock_timestamp(),
    login        text NOT NULL DEFAULT session_user
);
COMMENT ON TABLE closed_periods IS 'Each sign-off that also locked every earlier date, run or not.';
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'closed_periods',
    'a sign-off stands; restate a date with run --restate REASON');

-- The files of one import share a revision, which alone cannot say which of them a quote came from.
CREATE TABLE import_contents (
    import_id bigint NOT NULL REFERENCES imports,
    date      date NOT NULL,
    names     text[] NOT NULL, -- entities, or discount curves
    PRIMARY KEY (import_id, date)
);
COMMENT ON TABLE import_contents IS 'What each file had quotes for, where one import read several files of a kind.';
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'import_contents', 'it is the record of where inputs came from');

-- A feed that updates every trade fills trades_history. This spares a night from searching that for deletions.
CREATE TABLE trade_deletions (revision bigint PRIMARY KEY);
COMMENT ON TABLE trade_deletions IS 'The revisions that may have deleted a trade, or changed its id.';
INSERT INTO trade_deletions SELECT DISTINCT superseded_in FROM trades_history;
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'trade_deletions', 'runs find deleted trades through these rows');

-- +goose StatementBegin
CREATE FUNCTION note_trade_deletion() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
BEGIN
    INSERT INTO trade_deletions VALUES (current_revision()) ON CONFLICT DO NOTHING;
    RETURN NULL;
END $$;

-- The override that holds for each trade on a day: of two that overlap, the one with the later date.
CREATE FUNCTION overrides_on(day date, seen int8multirange) RETURNS SETOF overrides_version
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (trade_id) *
    FROM eodmtm.overrides_as_of(seen)
    WHERE day BETWEEN date AND coalesce(until_date, date)
    ORDER BY trade_id, date DESC
$$;

CREATE OR REPLACE FUNCTION sign_off(run bigint, name text, despite_errors boolean) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    this record;
    seen int8multirange;
    objection text;
BEGIN
    SELECT revisions INTO seen FROM run_log WHERE run_id = run FOR SHARE; -- waits for a prune, or holds it off
    SELECT date, (counts ->> 'errors')::bigint AS errors, pnl_outdated, signed_by INTO this
    FROM runs WHERE run_id = run AND official;
    IF NOT FOUND THEN
        RAISE EXCEPTION 'run % is not an official run', run;
    ELSIF this.signed_by IS NOT NULL THEN
        RETURN false;
    END IF;
    objection := CASE
        WHEN despite_errors THEN NULL
        WHEN this.errors = 1 THEN format('%s has 1 open error; clear it and run again', this.date)
        WHEN this.errors > 1 THEN format('%s has %s open errors; clear them and run again', this.date, this.errors)
        WHEN this.pnl_outdated THEN format('the P&L of %s starts from a superseded run; run the date again', this.date)
        WHEN ARRAY(SELECT (trade_id, revision) FROM overrides_on(this.date, '{(,)}') ORDER BY 1)
            <> ARRAY(SELECT (trade_id, revision) FROM overrides_on(this.date, seen) ORDER BY 1)
            THEN format('the overrides of %s have changed since its run; run the date again', this.date)
        WHEN has_market_changed(run)
            THEN format('quotes, rates, FX or credit events of %s have changed since its run; run the date again', this.date)
    END;
    IF objection IS NOT NULL THEN
        RAISE EXCEPTION '%, or sign off with --accept-errors', objection;
    END IF;
    INSERT INTO signoffs (run_id, date, signed_by, open_errors) VALUES (run, this.date, name, this.errors);
    RETURN true;
END $$;

-- Signs a run off, unless it is already, and locks every earlier date. Returns whether either is new.
CREATE FUNCTION sign_off_through(run bigint, name text, despite_errors boolean) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    is_newly_signed boolean;
    outdated date;
BEGIN
    LOCK closed_periods IN ROW EXCLUSIVE MODE; -- waits for an earlier night that is being published
    is_newly_signed := sign_off(run, name, despite_errors);
    SELECT min(date) INTO outdated FROM runs
    WHERE pnl_outdated AND date <= (SELECT date FROM run_log WHERE run_id = run)
        AND date > ALL (SELECT through_date FROM closed_periods);
    IF outdated IS NOT NULL AND NOT despite_errors THEN
        RAISE EXCEPTION 'the P&L of % starts from a superseded run, so the period does not add up; '
            'run the nights from then on again, or sign off with --accept-errors', outdated;
    END IF;
    INSERT INTO closed_periods (through_date, run_id, signed_by)
    SELECT date, run_id, name FROM run_log WHERE run_id = run
    ON CONFLICT DO NOTHING;
    RETURN FOUND OR is_newly_signed;
END $$;

CREATE FUNCTION guard_closed_periods() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    closed_through date;
BEGIN
    LOCK closed_periods IN SHARE MODE; -- no period closes between this check and the commit
    SELECT min(through_date) INTO closed_through FROM closed_periods WHERE through_date >= NEW.date;
    IF closed_through IS NOT NULL THEN
        RAISE EXCEPTION '% is locked by the sign-off through %; to give it new results, run with --restate REASON',
            NEW.date, closed_through;
    END IF;
    RETURN NEW;
END $$;
-- +goose StatementEnd
REVOKE EXECUTE ON FUNCTION sign_off_through, guard_closed_periods, note_trade_deletion FROM PUBLIC;

CREATE TRIGGER note_deletion AFTER DELETE ON trades FOR EACH STATEMENT EXECUTE FUNCTION note_trade_deletion();
CREATE TRIGGER note_new_id AFTER UPDATE ON trades
    FOR EACH ROW WHEN (OLD.trade_id <> NEW.trade_id) EXECUTE FUNCTION note_trade_deletion();
CREATE TRIGGER note_row_deletion AFTER DELETE ON trades FOR EACH ROW EXECUTE FUNCTION note_trade_deletion();
ALTER TABLE trades ENABLE ALWAYS TRIGGER note_new_id, ENABLE REPLICA TRIGGER note_row_deletion;

CREATE TRIGGER guard_closed_periods BEFORE UPDATE ON run_log FOR EACH ROW
    WHEN (OLD.status = 'running' AND NEW.status = 'published' AND NOT NEW.trial AND NEW.restatement IS NULL)
    EXECUTE FUNCTION guard_closed_periods();
