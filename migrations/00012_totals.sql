-- Totals: the views over the summaries, and the retention that leaves them.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

-- +goose StatementBegin
-- The runs that can have summaries. Unlike in run_records, a night stays official once it is pruned.
CREATE VIEW summarised_runs AS
SELECT date, run_id, model, settings ->> 'report_currency' AS report_currency, previous_run_id,
    NOT trial AND NOT EXISTS (
        SELECT FROM run_log later
        WHERE later.date = this.date AND later.run_id > this.run_id AND status IN ('published', 'pruned') AND NOT trial
    ) AS official
FROM run_log this
WHERE status IN ('published', 'pruned');

CREATE FUNCTION keeps_summaries(run bigint) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM summarised_runs WHERE run_id = run AND official)
    OR EXISTS (SELECT FROM signoffs WHERE run_id = run);

CREATE FUNCTION guard_summaries() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp AS $$
BEGIN
    IF EXISTS (
        SELECT FROM run_log WHERE run_id IN (SELECT run_id FROM touched) AND (status <> 'pruned' OR keeps_summaries(run_id))
    ) THEN
        RAISE EXCEPTION 'DELETE of eodmtm.% is refused: published results never change; correct the inputs and run again',
            TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
    END IF;
    RETURN NULL;
END $$;

DO $$
DECLARE
    results text;
BEGIN
    FOREACH results IN ARRAY summary_results() LOOP
        CALL forbid('UPDATE OR TRUNCATE', results, 'published results never change; correct the inputs and run again');
        EXECUTE format($sql$
            CREATE TRIGGER guard_insert AFTER INSERT ON %1$I REFERENCING NEW TABLE touched
                FOR EACH STATEMENT EXECUTE FUNCTION guard_results('running');
            CREATE TRIGGER guard_summaries AFTER DELETE ON %1$I REFERENCING OLD TABLE touched
                FOR EACH STATEMENT EXECUTE FUNCTION guard_summaries();
        $sql$, results);
    END LOOP;
END $$;

-- Retention.

CREATE INDEX ON run_log (previous_run_id);

-- Why a run would be pruned, if it would, and any reason of its own to keep it all the same.
CREATE FUNCTION retention(before date, signed_off boolean)
RETURNS TABLE (run_id bigint, previous_run_id bigint, why text, kept_because text) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT r.run_id, r.previous_run_id,
        CASE
            WHEN status = 'running' THEN NULL
            WHEN trial THEN 'trial'
            WHEN NOT official THEN 'superseded'
            WHEN date < before THEN 'old'
        END,
        CASE
            WHEN EXISTS (SELECT FROM signoffs s WHERE s.run_id = r.run_id)
                AND (signed_off AND date < before) IS NOT TRUE THEN 'it is signed off'
            WHEN official AND NOT EXISTS (SELECT FROM official_runs later WHERE later.date > r.date)
                THEN 'the next night starts from it'
        END
    FROM run_records r
    WHERE status = 'published' OR status = 'running' AND is_at_work(r.run_id);
END;

-- The first run that stays and whose P&L starts from this one. It looks only at the runs that follow it.
CREATE FUNCTION needed_by(run bigint, before date, signed_off boolean) RETURNS bigint LANGUAGE sql STABLE
RETURN (
    SELECT min(follower.run_id)
    FROM retention(before, signed_off) follower
    WHERE follower.previous_run_id = ANY (run || ARRAY(SELECT run_id FROM run_log WHERE baselines @> ARRAY[run]))
        AND (why IS NULL OR kept_because IS NOT NULL));

DROP FUNCTION prune_run, prune_plan;

CREATE FUNCTION prune_plan(before date, signed_off boolean DEFAULT false)
RETURNS TABLE (run_id bigint, date date, why text, marks bigint, bytes bigint, kept_because text)
LANGUAGE sql SET search_path = eodmtm, pg_temp AS $$
    SELECT run_id, date, why, (counts ->> 'marks')::bigint,
        (SELECT sum(pg_total_relation_size(to_regclass(parent || '_' || run_id)))::bigint
         FROM unnest(partitioned_results()) parent),
        coalesce(kept_because, 'the P&L of run ' || needed_by(run_id, before, signed_off) || ' starts from it')
    FROM retention(before, signed_off) JOIN run_log USING (run_id)
    WHERE why IS NOT NULL
    ORDER BY date, run_id
$$;

-- Since the plan was made, the run may have been signed or built on, so its own case is looked at again.
-- Dropping a partition locks its parent, and later readers queue behind that; so it gives up after a second.
CREATE FUNCTION prune_run(run bigint, before date, signed_off boolean DEFAULT false) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path = eodmtm, pg_temp SET lock_timeout = '1s' AS $$
DECLARE
    day date;
    results text;
BEGIN
    SELECT date INTO day FROM run_log WHERE run_id = run FOR UPDATE;
    IF NOT EXISTS (
        SELECT FROM retention(before, signed_off) WHERE run_id = run AND why IS NOT NULL AND kept_because IS NULL
    ) OR needed_by(run, before, signed_off) IS NOT NULL THEN
        RETURN false;
    END IF;
    FOREACH results IN ARRAY partitioned_results() LOOP
        EXECUTE format('DROP TABLE %I', results || '_' || run);
    END LOOP;
    UPDATE run_log SET status = 'pruned' WHERE run_id = run;
    FOR results IN
        SELECT tgrelid::regclass FROM pg_trigger WHERE (tgfoid, tgname) = ('guard_results'::regproc, 'guard_delete')
    LOOP
        EXECUTE format('DELETE FROM %s WHERE run_id = $1', results) USING run;
    END LOOP;
    IF NOT keeps_summaries(run) THEN
        FOREACH results IN ARRAY summary_results() LOOP
            EXECUTE format('DELETE FROM %I WHERE date = $1 AND run_id = $2', results) USING day, run;
        END LOOP;
    END IF;
    RETURN true;
END $$;

-- A signed run counts as pruned only once prune_run has dropped its trades' rows.
CREATE OR REPLACE FUNCTION guard_run_log() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF OLD.status = 'running' THEN
        RETURN NEW;
    END IF;
    IF (OLD.status, NEW.status) = ('published', 'pruned') AND to_jsonb(OLD) - 'status' = to_jsonb(NEW) - 'status'
        AND (to_regclass('eodmtm.trade_results_' || OLD.run_id) IS NULL
            OR NOT EXISTS (SELECT FROM eodmtm.signoffs WHERE run_id = OLD.run_id)) THEN
        RETURN NEW;
    END IF;
    RAISE EXCEPTION 'run % is %, and its record never changes', OLD.run_id, OLD.status USING ERRCODE = 'restrict_violation';
END $$;
-- +goose StatementEnd
REVOKE EXECUTE ON FUNCTION prune_run, guard_summaries FROM PUBLIC;
COMMENT ON COLUMN runs.status IS
    'running, published, failed, or pruned once all its results but the summaries have been dropped. A run whose job died shows as failed, but for a hot standby, which cannot know that and shows it as running.';

-- The views.

CREATE OR REPLACE VIEW all_cs01_ladder AS
SELECT date, run_id, model, currency, tenor, years, cs01, report_currency, fx_rate, official
FROM ladder_results JOIN summarised_runs USING (date, run_id);

CREATE OR REPLACE VIEW all_name_risk AS
SELECT date, run_id, model, entity, currency, cs01, jtd, direct_cs01, index_cs01, direct_jtd, index_jtd,
    report_currency, fx_rate, official
FROM name_risk_results JOIN summarised_runs USING (date, run_id);

CREATE VIEW all_unmarked AS
SELECT t.date, t.run_id, r.model, trade_id, book, counterparty, entity, seniority, currency, doc_clause, side,
    notional_cents * 0.01 AS notional, coupon_bp, trade_date, effective_date, maturity_date, frequency, day_count,
    calendar, pay_accrued_on_default, binary_payout_pct, fixed_recovery_pct, reference_coupon_pct,
    upfront_cents * 0.01 AS upfront_amount, termination_date, termination_cents * 0.01 AS termination_amount,
    their_trade_id, trade_revision, coalesce(traded_notional_cents, notional_cents) * 0.01 AS traded_notional,
    first_coupon_date,
    CASE WHEN previous_mtm_cents IS NOT NULL THEN baseline.date END AS last_marked,
    previous_mtm_cents * 0.01 AS last_mtm, official
FROM trade_results t JOIN run_records r USING (date, run_id)
LEFT JOIN run_log baseline ON baseline.run_id = t.previous_run_id
WHERE t.status IS NULL AND cash_cents IS NULL;
CALL publish_view('unmarked', 'One row per live trade that has no mark, and so is in no total. The view exceptions says why.', $$
    last_marked: The last night on which the trade had a mark; null if it never had one.
    last_mtm: Its mark on that night.
$$);

CREATE VIEW all_book_totals AS
SELECT date, run_id, model, book, counterparty, currency, trades, unmarked_trades,
    coalesce(previous_mtm, 0.00) AS previous_mtm, coalesce(opening, 0.00) AS opening,
    coalesce(transfers, 0.00) AS transfers, coalesce(unmarked, 0.00) AS unmarked,
    coalesce(cash, 0.00) AS cash, coalesce(pnl, 0.00) AS pnl,
    coalesce(new_trade, 0.00) AS new_trade, coalesce(amendment, 0.00) AS amendment, coalesce(time, 0.00) AS "time",
    coalesce(rates, 0.00) AS rates, coalesce(spread, 0.00) AS spread, coalesce(recovery, 0.00) AS recovery,
    coalesce(credit_event, 0.00) AS credit_event, coalesce(override, 0.00) AS override,
    coalesce(model_change, 0.00) AS model_change,
    coalesce(mtm, 0.00) AS mtm, coalesce(accrued, 0.00) AS accrued,
    coalesce(mtm, 0.00) - coalesce(accrued, 0.00) AS clean_mtm, coalesce(gross_exposure, 0.00) AS gross_exposure,
    coalesce(cs01, 0) AS cs01, ir01, rec01, trades_without_risk, pnl_trades,
    report_currency, fx_rate, trades_without_rate,
    CASE WHEN has_previous THEN coalesce(previous_mtm_report, 0.00) END AS previous_mtm_report,
    CASE WHEN has_marks THEN coalesce(opening_report, 0.00) END AS opening_report,
    CASE WHEN has_previous THEN coalesce(transfers_report, 0.00) END AS transfers_report,
    CASE WHEN has_previous THEN coalesce(unmarked_report, 0.00) END AS unmarked_report,
    CASE WHEN has_pnl THEN coalesce(cash_report, 0.00) END AS cash_report,
    CASE WHEN has_pnl THEN coalesce(pnl_report, 0.00) END AS pnl_report,
    CASE WHEN has_pnl THEN coalesce(fx, 0.00) END AS fx,
    CASE WHEN has_pnl THEN coalesce(new_trade_report, 0.00) END AS new_trade_report,
    CASE WHEN has_pnl THEN coalesce(amendment_report, 0.00) END AS amendment_report,
    CASE WHEN has_pnl THEN coalesce(time_report, 0.00) END AS time_report,
    CASE WHEN has_pnl THEN coalesce(rates_report, 0.00) END AS rates_report,
    CASE WHEN has_pnl THEN coalesce(spread_report, 0.00) END AS spread_report,
    CASE WHEN has_pnl THEN coalesce(recovery_report, 0.00) END AS recovery_report,
    CASE WHEN has_pnl THEN coalesce(credit_event_report, 0.00) END AS credit_event_report,
    CASE WHEN has_pnl THEN coalesce(override_report, 0.00) END AS override_report,
    CASE WHEN has_pnl THEN coalesce(model_change_report, 0.00) END AS model_change_report,
    CASE WHEN has_marks THEN coalesce(mtm_report, 0.00) END AS mtm_report,
    CASE WHEN has_marks THEN coalesce(gross_exposure_report, 0.00) END AS gross_exposure_report,
    CASE WHEN has_marks THEN coalesce(cs01 * fx_rate, 0) END AS cs01_report,
    official
FROM book_total_results JOIN summarised_runs USING (date, run_id), LATERAL (
    SELECT report_currency <> '' AND trades_without_rate = 0 AS has_marks,
        report_currency <> '' AND pnl_without_rate = 0 AS has_pnl,
        report_currency <> '' AND previous_without_rate = 0 AS has_previous
) converted;
CALL publish_view('book_totals', 'One row per book, counterparty and currency: marks and pnl, summed. It outlives prune. '
    'mtm = previous_mtm + opening + transfers + unmarked + pnl - cash, exactly, and so do their twins in the reporting currency. '
    'A twin is null if a trade lacks a rate.', $$
    trades: The trades that are marked.
    unmarked_trades: The live trades that have no mark, and so are left out of mtm and pnl.
    previous_mtm: This row's mtm on the night before.
    opening: The first marks of opening balances, which are no P&L.
    transfers: Last night's marks that have come from another book, counterparty or currency, less those that have gone to one.
    unmarked: The last marks of trades that have a mark again, less those of trades that have lost theirs.
    pnl: The night's P&L. The next nine columns add up to it.
    new_trade: All the P&L of trades done or booked since the night before, and of increases.
    mtm: The sum of the marks.
    accrued: The sum of their accrued premium.
    gross_exposure: The sum of the positive marks.
    cs01: The sum of the marks' cs01.
    ir01: The sum of their ir01; null if none has one.
    rec01: The sum of their rec01; null if none has one.
    trades_without_risk: The marks that have no cs01, such as an override without a curve.
    pnl_trades: The trades that have a row in pnl.
    trades_without_rate: The marks that are not in the reporting currency.
    previous_mtm_report: previous_mtm at its own night's rate.
    opening_report: opening at tonight's rate.
    transfers_report: transfers at last night's rate.
    unmarked_report: unmarked, each mark at its own night's rate.
    cash_report: cash at tonight's rate.
    pnl_report: pnl in the reporting currency. The next ten columns add up to it, but for each trade's rounding.
    gross_exposure_report: gross_exposure at tonight's rate.
$$);

CREATE VIEW all_book_pnl AS
SELECT date, run_id, model, book, currency, pnl_trades, pnl, report_currency,
    CASE WHEN report_currency <> '' AND pnl_without_rate = 0 THEN pnl_report END AS pnl_report, official
FROM book_pnl_results JOIN summarised_runs USING (date, run_id);
CALL publish_view('book_pnl', 'One row per book and currency: the P&L in book_totals, summed for quick reading over many nights. It outlives prune.', $$
    pnl: The night's P&L.
    pnl_report: pnl in the reporting currency; null if a trade lacks a rate.
$$);

CREATE VIEW all_name_totals AS
SELECT date, run_id, model, entity, currency,
    sum(trades)::bigint AS trades, sum(unmarked_trades)::bigint AS unmarked_trades,
    round(coalesce(sum(bought * factor::numeric), 0), 2) AS bought,
    round(coalesce(sum(sold * factor::numeric), 0), 2) AS sold,
    coalesce(sum(mtm), 0.00) AS mtm, coalesce(sum(accrued), 0.00) AS accrued,
    coalesce(sum(mtm), 0.00) - coalesce(sum(accrued), 0.00) AS clean_mtm, coalesce(sum(pnl), 0.00) AS pnl,
    coalesce(sum(cs01), 0) AS cs01, sum(ir01) AS ir01, sum(rec01) AS rec01,
    sum(trades_without_risk)::bigint AS trades_without_risk, official
FROM name_total_results JOIN summarised_runs USING (date, run_id)
GROUP BY date, run_id, model, entity, currency, official;
CALL publish_view('name_totals', 'One row per traded name and currency: marks and pnl, summed. An index is a name of its own. It outlives prune.', $$
    bought: The notional of the protection bought; an index counts at its factor.
    sold: Likewise of the protection sold.
    mtm: The sum of the marks.
    accrued: The sum of their accrued premium.
    pnl: The night's P&L.
    cs01: The sum of the marks' cs01.
    ir01: The sum of their ir01; null if none has one.
    rec01: The sum of their rec01; null if none has one.
$$);

CREATE VIEW nights AS
SELECT date, run_id, model, report_currency,
    EXISTS (SELECT FROM book_pnl_results total WHERE (total.date, total.run_id) = (this.date, this.run_id)) AS has_totals,
    previous_run_id IS DISTINCT FROM (
        SELECT run_id FROM summarised_runs earlier WHERE earlier.date < this.date AND official ORDER BY date DESC LIMIT 1
    ) AS pnl_outdated
FROM summarised_runs this
WHERE official;
CALL describe('nights', 'One row per date that has had an official run, pruned or not: the nights that a period''s P&L is made of.', $$
    has_totals: False if the run was pruned before totals were stored, so that a period lacks this night.
$$);
