-- The operations desk: counterparties' statements, the breaks that they show, and sign-off.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

CREATE TABLE statements (
    statement_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    date         date NOT NULL,
    counterparty text NOT NULL,
    run_id       bigint NOT NULL REFERENCES run_log,
    file         text NOT NULL,
    sha256       text NOT NULL,
    settings     jsonb NOT NULL,
    loaded_at    timestamptz NOT NULL DEFAULT clock_timestamp(),
    loaded_by    text NOT NULL DEFAULT session_user
);
CREATE INDEX ON statements (counterparty, date, statement_id);
COMMENT ON TABLE statements IS 'Every statement that was reconciled. The latest for a date and counterparty replaces the earlier ones.';
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'statements', 'statements stay on record; reconcile a corrected one');

CREATE TABLE statement_lines (
    statement_id bigint NOT NULL, line integer,
    break_key text COLLATE "C" NOT NULL, -- the same on each statement that shows the same break
    trade_id text COLLATE "C", their_trade_id text, entity text, currency text, status text NOT NULL, cause text, detail text,
    our_mtm numeric(20, 2), their_mtm numeric(20, 2), statement_mtm numeric(20, 2), statement_currency text,
    implied_spread_move_bp float8, first_seen date
);
CREATE INDEX ON statement_lines (statement_id);
CALL forbid('DELETE OR TRUNCATE OR UPDATE OF statement_id, line, break_key, trade_id, their_trade_id, entity, currency, status, cause, detail,
    our_mtm, their_mtm, statement_mtm, statement_currency, implied_spread_move_bp', 'statement_lines', 'statements stay on record; reconcile a corrected one');

CREATE TABLE break_notes (
    note_id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    date         date NOT NULL,
    counterparty text NOT NULL,
    break_key    text COLLATE "C" NOT NULL,
    note         text NOT NULL CHECK (btrim(note) <> ''),
    noted_by     text NOT NULL CHECK (btrim(noted_by) <> ''),
    accepts      boolean NOT NULL,
    cause        text,          -- of the break when it was noted
    amount       numeric(20, 2), -- likewise
    noted_at     timestamptz NOT NULL DEFAULT clock_timestamp(),
    login        text NOT NULL DEFAULT session_user
);
CREATE INDEX ON break_notes (counterparty, break_key);
COMMENT ON TABLE break_notes IS 'Every note on a break, and every acceptance of one.';
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'break_notes', 'notes stay on record; add another');

-- +goose StatementBegin
-- A break keeps its first_seen for as long as each of the counterparty's statements shows it. Statements may come in any order,
-- so this goes on through the later ones.
CREATE FUNCTION age_breaks(party text, since date) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp SET enable_nestloop = off AS $$
DECLARE
    this record;
BEGIN
    FOR this IN
        SELECT * FROM (
            SELECT date, max(statement_id) AS id, lag(max(statement_id)) OVER (ORDER BY date) AS previous
            FROM statements WHERE counterparty = party GROUP BY date) latest
        WHERE date >= since ORDER BY date
    LOOP
        UPDATE statement_lines line SET first_seen = aged.first_seen
        FROM (
            SELECT DISTINCT now.break_key, coalesce(before.first_seen, this.date) AS first_seen
            FROM statement_lines now LEFT JOIN statement_lines before ON (before.statement_id, before.break_key) = (this.previous, now.break_key)
            WHERE now.statement_id = this.id AND now.status <> 'matched') aged
        WHERE line.statement_id = this.id AND line.break_key = aged.break_key AND line.first_seen <> aged.first_seen;
    END LOOP;
END $$;

CREATE FUNCTION sign_off(run bigint, name text, despite_errors boolean) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
DECLARE
    this record;
BEGIN
    PERFORM FROM run_log WHERE run_id = run FOR SHARE; -- waits for a prune, or holds it off
    SELECT date, (counts ->> 'errors')::bigint AS errors, pnl_outdated, signed_by INTO this FROM runs WHERE run_id = run AND official;
    IF NOT FOUND THEN
        RAISE EXCEPTION 'run % is not an official run', run;
    ELSIF this.signed_by IS NOT NULL THEN
        RETURN false;
    ELSIF this.errors > 0 AND NOT despite_errors THEN
        RAISE EXCEPTION '% has % open errors; clear them and run again, or sign off with --accept-errors', this.date, this.errors;
    ELSIF this.pnl_outdated AND NOT despite_errors THEN
        RAISE EXCEPTION 'the P&L of % starts from a superseded run; run the date again, or sign off with --accept-errors', this.date;
    ELSIF NOT despite_errors AND ARRAY(SELECT (trade_id, revision) FROM overrides WHERE date = this.date ORDER BY 1)
        <> ARRAY(SELECT (trade_id, revision) FROM overrides_as_of((SELECT revisions FROM run_log WHERE run_id = run)) WHERE date = this.date ORDER BY 1) THEN
        RAISE EXCEPTION 'the overrides of % have changed since its run; run the date again, or sign off with --accept-errors', this.date;
    END IF;
    INSERT INTO signoffs (run_id, date, signed_by, open_errors) VALUES (run, this.date, name, this.errors);
    RETURN true;
END $$;
-- +goose StatementEnd
REVOKE EXECUTE ON FUNCTION age_breaks, sign_off FROM PUBLIC;

CREATE VIEW all_breaks AS
SELECT s.date, s.run_id, r.model, s.counterparty, trade_id, their_trade_id, entity, currency, l.status, l.cause, detail,
    our_mtm, their_mtm, their_mtm - our_mtm AS difference, implied_spread_move_bp, first_seen, s.date - first_seen AS age_days,
    l.status = 'break' AND coalesce(their_mtm <> our_mtm AND abs(their_mtm - our_mtm) >= 0.1 * greatest(abs(our_mtm), abs(their_mtm)), false) AS over_threshold,
    l.status <> 'matched' AND acceptance.noted_by IS NULL AS open, latest.note, latest.noted_by, acceptance.noted_by AS accepted_by,
    statement_mtm, statement_currency, s.statement_id, line, break_key, replaced, r.official AND NOT replaced AS official
FROM (
    SELECT *, EXISTS (
        SELECT FROM statements later WHERE (later.counterparty, later.date) = (this.counterparty, this.date) AND later.statement_id > this.statement_id
    ) AS replaced FROM statements this
) s
JOIN run_records r USING (run_id) JOIN statement_lines l USING (statement_id)
LEFT JOIN LATERAL (
    SELECT note, noted_by FROM break_notes n
    WHERE l.first_seen IS NOT NULL AND (n.counterparty, n.break_key) = (s.counterparty, l.break_key) AND n.date BETWEEN l.first_seen AND s.date
    ORDER BY note_id DESC LIMIT 1) latest ON true
LEFT JOIN LATERAL (
    SELECT noted_by FROM break_notes n
    WHERE l.first_seen IS NOT NULL AND (n.counterparty, n.break_key) = (s.counterparty, l.break_key) AND n.date BETWEEN l.first_seen AND s.date
      AND accepts AND n.cause IS NOT DISTINCT FROM l.cause AND (abs(their_mtm - our_mtm) > 2 * abs(n.amount)) IS NOT TRUE
    ORDER BY note_id DESC LIMIT 1) acceptance ON true;
CALL publish_view('breaks', 'One row per line of each counterparty''s latest statement, and per trade that it lacks. A rerun of the date needs a new reconcile.', $$
    trade_id: Our trade, or the id that a line gives as ours.
    currency: The currency of the amounts: the trade's, or for a line without a trade the statement's.
    status: matched, break, ours_only or theirs_only.
    cause: The first explanation that fits: likely, never proven. duplicate marks a trade's second line.
    detail: The cause in words.
    our_mtm: Our official mark.
    their_mtm: The statement's value, from our side and in the trade's currency.
    difference: their_mtm less our_mtm.
    implied_spread_move_bp: For the cause spread, the parallel move that would close the difference: difference over cs01.
    first_seen: The first of the unbroken series of statements that show this break.
    age_days: Calendar days since first_seen.
    over_threshold: Whether the difference is 10% or more of the higher valuation, the CFTC's threshold for a dispute.
    open: Whether it is neither matched nor accepted.
    note: The latest note on the break.
    noted_by: Who wrote that note.
    accepted_by: Who accepted the break. An acceptance lapses if the cause changes or the difference more than doubles.
    statement_mtm: The value as the statement gave it.
    statement_currency: The currency that the statement gave it in.
    statement_id: The statement, in the table statements.
    line: The line of the statement's file.
    break_key: What identifies the break from one statement to the next.
    replaced: Whether a later statement for the date has replaced this one.
$$);
