-- Dated changes to trades, and what a reference entity is: an index series with its launch, or a name with a successor.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

-- There is no foreign key: events may come before their trade, and stay on file when it is purged.
CREATE TABLE trade_events (
    trade_id     text COLLATE "C" NOT NULL,
    date         date NOT NULL,
    kind         text COLLATE "C" NOT NULL,
    reference    text COLLATE "C",
    notional     numeric(20, 2),
    amount       numeric(20, 2),
    counterparty text,
    book         text,
    CONSTRAINT trade_events_key UNIQUE NULLS NOT DISTINCT (trade_id, date, kind, reference)
);
COMMENT ON TABLE trade_events IS 'What happened to a trade on a date. An edit of trades says that it was always so.';
CALL add_rule('trade_events', 'trade_id_is_valid', $$trade_id <> '' AND octet_length(trade_id) <= 500$$,
    'give a name of 1 to 500 bytes');
CALL add_rule('trade_events', 'date_is_valid', $$date BETWEEN '1950-01-01' AND '2199-12-31'$$,
    'give a date from 1950 to 2199');
CALL add_rule('trade_events', 'kind_is_known', $$kind IN ('unwind', 'increase', 'novation', 'transfer', 'opening')$$,
    'write unwind, increase, novation, transfer or opening');
CALL add_rule('trade_events', 'reference_is_valid', 'octet_length(reference) <= 500', 'give a reference of at most 500 bytes');
CALL add_rule('trade_events', 'notional_is_positive', 'notional > 0 AND notional < 1e15',
    'give the notional that is taken off or added, above 0 and below 1e15; to unwind all that is left, leave it blank');
CALL add_rule('trade_events', 'amount_is_valid', 'amount BETWEEN -1e15 AND 1e15', 'give an amount below 1e15');
CALL add_rule('trade_events', 'counterparty_is_valid', 'octet_length(counterparty) <= 500', 'give a name of 1 to 500 bytes');
CALL add_rule('trade_events', 'book_is_valid', 'octet_length(book) <= 500', 'give a name of 1 to 500 bytes');
CALL add_rule('trade_events', 'increase_has_notional', $$kind <> 'increase' OR notional IS NOT NULL$$,
    'an increase needs the notional that is added');
CALL add_rule('trade_events', 'novation_has_counterparty', $$kind <> 'novation' OR counterparty IS NOT NULL$$,
    'a novation needs the new counterparty');
CALL add_rule('trade_events', 'transfer_has_book', $$kind <> 'transfer' OR book IS NOT NULL$$, 'a transfer needs the new book');
CALL add_rule('trade_events', 'notional_fits_kind', $$notional IS NULL OR kind NOT IN ('novation', 'transfer', 'opening')$$,
    'only an unwind or an increase has a notional; to move part of a trade, unwind that part and book it as a new trade');
CALL add_rule('trade_events', 'amount_fits_kind', $$amount IS NULL OR kind NOT IN ('transfer', 'opening')$$,
    'a transfer or an opening has no cash; leave amount blank');
CALL add_rule('trade_events', 'counterparty_fits_kind',
    $$counterparty IS NULL OR kind NOT IN ('unwind', 'increase', 'transfer', 'opening')$$,
    'only a novation names a counterparty; leave it blank, or add a novation');
CALL add_rule('trade_events', 'book_fits_kind', $$book IS NULL OR kind NOT IN ('unwind', 'increase', 'novation', 'opening')$$,
    'only a transfer names a book; leave it blank, or add a transfer');
CALL keep_versions('trade_events');
CREATE INDEX ON trade_events_history (trade_id);

-- Finds the versions that were on file on the first night, and so the opening balances.
CREATE INDEX ON trades_history (revision);

CALL add_input_column('entities', 'launch_date', 'date');
CALL add_input_column('entities', 'successor', 'text COLLATE "C"');
CALL add_input_column('entities', 'succession_date', 'date');
CALL add_rule('entities', 'launch_date_is_valid', $$launch_date BETWEEN '1950-01-01' AND '2199-12-31'$$,
    'give a date from 1950 to 2199');
CALL add_rule('entities', 'succession_date_is_valid', $$succession_date BETWEEN '1950-01-01' AND '2199-12-31'$$,
    'give a date from 1950 to 2199');
CALL add_rule('entities', 'successor_is_another', 'successor <> entity', 'a name cannot be its own successor');
CALL add_rule('entities', 'succession_is_complete', '(successor IS NULL) = (succession_date IS NULL)',
    'give both successor and succession_date, or neither');

-- +goose StatementBegin
CREATE FUNCTION refuse_succession_loops() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    names text;
BEGIN
    WITH RECURSIVE chain (path, next) AS (
        SELECT ARRAY[entity], successor FROM entities WHERE entity = NEW.entity
        UNION ALL
        SELECT path || entity, successor FROM chain JOIN entities ON entity = next WHERE entity <> ALL (path)
    )
    SELECT array_to_string(path || next, ' to ') INTO names FROM chain WHERE next = path[1];
    IF names IS NOT NULL THEN
        RAISE EXCEPTION 'the successors in entities run in a loop, from %; clear one of them', names
            USING ERRCODE = 'integrity_constraint_violation';
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd
REVOKE EXECUTE ON FUNCTION refuse_succession_loops FROM PUBLIC;
-- Deferred, so that one transaction can turn a chain round in several steps.
CREATE CONSTRAINT TRIGGER refuse_succession_loops AFTER INSERT OR UPDATE ON entities DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW WHEN (NEW.successor IS NOT NULL) EXECUTE FUNCTION refuse_succession_loops();
ALTER TABLE entities ENABLE ALWAYS TRIGGER refuse_succession_loops;
