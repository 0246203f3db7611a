-- Results for trades with events: their holders and first marks, amounts on exceptions, and index risk by member.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

-- Each of these is null where it is the same as tonight's.
ALTER TABLE trade_results ADD traded_notional_cents bigint, ADD previous_book text, ADD previous_counterparty text;
ALTER TABLE trade_results ADD first_coupon_date date;
ALTER TABLE exception_results ADD amount_cents bigint, ADD currency text;
ALTER TABLE index_share_results ADD cs01 float8, ADD jtd float8;

CREATE TABLE first_mark_results (
    run_id       bigint NOT NULL,
    trade_id     text COLLATE "C" NOT NULL,
    first_marked date NOT NULL,
    step_in_days integer NOT NULL, -- of that night's model
    uses_holidays boolean NOT NULL,
    is_opening   boolean NOT NULL
);
CREATE INDEX ON first_mark_results (run_id);
COMMENT ON TABLE first_mark_results IS
    'Trades that came into the books later than their dates suggest. Every later night reads these, so they are never pruned.';
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'first_mark_results', 'later nights take their opening balances from these rows');
CREATE TRIGGER guard_insert AFTER INSERT ON first_mark_results REFERENCING NEW TABLE touched
    FOR EACH STATEMENT EXECUTE FUNCTION guard_results('running');

CREATE TABLE packed_mark_results (
    run_id bigint NOT NULL,
    batch  integer NOT NULL,
    marks  bytea NOT NULL,
    PRIMARY KEY (run_id, batch)
);
ALTER TABLE packed_mark_results ALTER marks SET STORAGE EXTERNAL; -- compressing them would cost more than it saves
COMMENT ON TABLE packed_mark_results IS 'The marks in trade_results again, packed for the next night to read quickly.';
CALL protect_results('packed_mark_results');

-- +goose StatementBegin
-- What the credit events say of one day: those announced and not settled before it, without their later dates and prices.
CREATE FUNCTION defaults_on(day date, seen int8multirange) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT ROW(entity, seniority, doc_clauses, determination_date,
            CASE WHEN auction_date <= day THEN ROW(auction_date, final_price) END, settlement_date IS NOT DISTINCT FROM day)::text
        FROM eodmtm.credit_events_as_of(seen)
        WHERE coalesce(announced_date, determination_date) <= day AND (settlement_date < day) IS NOT TRUE
        ORDER BY 1)
$$;

-- Whether the quotes, rates, FX or credit events of a run's date are no longer those that it read.
CREATE FUNCTION has_market_changed(run bigint) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path = eodmtm, pg_temp AS $$
DECLARE
    this run_log := (SELECT run_log FROM run_log WHERE run_id = run);
    later bigint[] := ARRAY(SELECT revision FROM revisions WHERE NOT revision <@ this.revisions);
    input text;
    has_changed boolean;
BEGIN
    FOREACH input IN ARRAY '{cds_quotes,bond_quotes,rates,fx_rates}'::text[] LOOP
        EXECUTE format($sql$
            SELECT EXISTS (SELECT FROM %I WHERE date = $1 AND NOT revision <@ $2)
                OR EXISTS (SELECT FROM %I WHERE date = $1 AND revision <@ $2 AND superseded_in = ANY ($3))
        $sql$, input, input || '_history') INTO has_changed USING this.date, this.revisions, later;
        EXIT WHEN has_changed;
    END LOOP;
    RETURN has_changed OR defaults_on(this.date, this.revisions) <> defaults_on(this.date, '{(,)}');
END $$;

-- Gives the view NAME the columns that all_NAME has gained, and comments on both, given as lines of "name: text".
CREATE PROCEDURE revise_view(name text, columns text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
DECLARE
    line text[];
BEGIN
    EXECUTE format('CREATE OR REPLACE VIEW %I AS SELECT * FROM %I WHERE official', name, 'all_' || name);
    FOR line IN SELECT regexp_matches(columns, '^ *(\w+): (.*)$', 'gn') LOOP
        EXECUTE format('COMMENT ON COLUMN %I.%I IS %L', name, line[1], line[2]);
        EXECUTE format('COMMENT ON COLUMN %I.%I IS %L', 'all_' || name, line[1], line[2]);
    END LOOP;
END $$;
-- +goose StatementEnd

CREATE OR REPLACE VIEW all_marks AS
SELECT t.date, t.run_id, r.model, trade_id, book, counterparty, entity, seniority, currency, doc_clause, side,
    notional_cents * 0.01 AS notional, coupon_bp, trade_date, effective_date, maturity_date, frequency, day_count, calendar,
    pay_accrued_on_default, binary_payout_pct, fixed_recovery_pct, reference_coupon_pct, upfront_cents * 0.01 AS upfront_amount,
    termination_date, termination_cents * 0.01 AS termination_amount, their_trade_id, trade_revision,
    t.status, curve_source, quote_date, fair_value_level, curve_no, factor, recovery_pct,
    mtm_cents * 0.01 AS mtm, pv, accrued_cents * 0.01 AS accrued, (mtm_cents - accrued_cents) * 0.01 AS clean_mtm,
    CASE t.status WHEN 'overridden' THEN model_mtm_cents ELSE mtm_cents END * 0.01 AS model_mtm,
    protection_pv, premium_pv, rpv01, breakeven_spread_bp, upfront_pct, quoted_spread_bp, cs01, ir01, rec01, jtd,
    r.settings ->> 'report_currency' AS report_currency, fx_rate, mtm_report_cents * 0.01 AS mtm_report,
    cs01 * fx_rate AS cs01_report, ir01 * fx_rate AS ir01_report, rec01 * fx_rate AS rec01_report, jtd * fx_rate AS jtd_report, official,
    coalesce(traded_notional_cents, notional_cents) * 0.01 AS traded_notional, first_coupon_date
FROM trade_results t JOIN run_records r USING (date, run_id)
WHERE t.status IS NOT NULL;
CALL revise_view('marks', $$
    book: The book that holds the trade on this date.
    counterparty: The other party on this date.
    entity: The reference entity or index, after any succession.
    notional: The notional on this date, after unwinds and increases; for an index, before its factor.
    calendar: The holidays that move coupon dates; null for weekends and ISDA's list for the currency.
    fair_value_level: 2 for observable inputs; 3 for a proxy, an equity-implied curve, an override, an old default price or a trade far beyond its curve.
    traded_notional: The notional that the trade was done on.
    first_coupon_date: The day before which no coupon falls, if the trade states one.
$$);

CREATE OR REPLACE VIEW all_pnl AS
SELECT date, run_id, model, trade_id, book, counterparty, entity, currency, previous_date, previous_mtm, mtm, cash, pnl,
    new_trade, amendment, time, rates, spread, recovery, credit_event, override, model_change,
    pnl - (new_trade + amendment + time + rates + spread + recovery + credit_event + override + model_change) AS unexplained,
    report_currency, rate::float8 AS fx_rate, pnl_report, fx,
    round(new_trade * rate, 2) AS new_trade_report, round(amendment * rate, 2) AS amendment_report,
    round(time * rate, 2) AS time_report, round(rates * rate, 2) AS rates_report,
    round(spread * rate, 2) AS spread_report, round(recovery * rate, 2) AS recovery_report,
    round(credit_event * rate, 2) AS credit_event_report, round(override * rate, 2) AS override_report,
    round(model_change * rate, 2) AS model_change_report,
    pnl_report - fx - round(new_trade * rate, 2) - round(amendment * rate, 2) - round(time * rate, 2) - round(rates * rate, 2) - round(spread * rate, 2)
        - round(recovery * rate, 2) - round(credit_event * rate, 2) - round(override * rate, 2) - round(model_change * rate, 2) AS unexplained_report,
    official, previous_book, previous_counterparty
FROM (
    SELECT t.date, t.run_id, r.model, r.official, trade_id, book, counterparty, entity, currency, baseline.date AS previous_date,
        coalesce(previous_mtm_cents, 0) * 0.01 AS previous_mtm, coalesce(mtm_cents, 0) * 0.01 AS mtm, cash_cents * 0.01 AS cash,
        (coalesce(mtm_cents, 0) - coalesce(previous_mtm_cents, 0) + cash_cents) * 0.01 AS pnl,
        coalesce(new_trade_cents, 0) * 0.01 AS new_trade, coalesce(amendment_cents, 0) * 0.01 AS amendment,
        coalesce(time_cents, 0) * 0.01 AS "time", coalesce(rates_cents, 0) * 0.01 AS rates,
        coalesce(spread_cents, 0) * 0.01 AS spread, coalesce(recovery_cents, 0) * 0.01 AS recovery,
        coalesce(credit_event_cents, 0) * 0.01 AS credit_event, coalesce(override_cents, 0) * 0.01 AS override,
        coalesce(model_change_cents, 0) * 0.01 AS model_change,
        r.settings ->> 'report_currency' AS report_currency, fx_rate::numeric AS rate, pnl_report_cents * 0.01 AS pnl_report, fx_cents * 0.01 AS fx,
        coalesce(previous_book, CASE WHEN previous_mtm_cents IS NOT NULL THEN book END) AS previous_book,
        coalesce(previous_counterparty, CASE WHEN previous_mtm_cents IS NOT NULL THEN counterparty END) AS previous_counterparty
    FROM trade_results t JOIN run_records r USING (date, run_id)
    LEFT JOIN run_log baseline ON baseline.run_id = coalesce(t.previous_run_id, r.previous_run_id)
    WHERE cash_cents IS NOT NULL
) amounts;
CALL revise_view('pnl', $$
    new_trade: All the P&L of a trade done or booked since the night before, and of an increase.
    amendment: From corrected terms, a cancellation, an unwind or a novation's fee, past cash included.
    model_change: From any setting that differs from the earlier night's, or from another version of the program.
    previous_book: The book on previous_date; null for a trade that had no mark then and has not moved.
    previous_counterparty: The counterparty on previous_date; null for a trade that had no mark then and has not moved.
$$);

CALL revise_view('cashflows', $$
    book: The book on the day that the amount left the mark.
    counterparty: The other party on the day that the amount left the mark.
    kind: upfront, coupon, termination, fee for a novation, or settlement of a default.
$$);

CREATE OR REPLACE VIEW all_exceptions AS
SELECT r.date, run_id, r.model, severity, code, entity, trade_id, message, official, amount_cents * 0.01 AS amount, currency
FROM exception_results JOIN run_records r USING (run_id);
CALL revise_view('exceptions', $$
    code: The kind of exception; the runbook explains each.
    trade_id: The trade concerned; null if the exception is about a name or market data.
    amount: Tonight's P&L on the trades concerned; null if they have none, as on a first night.
    currency: The currency of amount: the trades', or the reporting currency if they have several.
$$);
COMMENT ON VIEW exceptions IS 'One row per warning or error that a run raised.';
COMMENT ON VIEW all_exceptions IS 'One row per warning or error that a run raised. Every published run, superseded and trial ones too.';

CALL revise_view('equity_signals', $$
    status: ok, or why there is no intensity: suspect_units, too_few_observations, stale_price, stale_balance_sheet, sigma_at_bound, no_macro, too_few_financials or internal_error.
$$);

CREATE OR REPLACE VIEW all_name_risk AS
SELECT date, run_id, model, name AS entity, currency, sum(cs01) AS cs01, sum(jtd) AS jtd,
    coalesce(sum(cs01) FILTER (WHERE NOT through_index), 0) AS direct_cs01, coalesce(sum(cs01) FILTER (WHERE through_index), 0) AS index_cs01,
    coalesce(sum(jtd) FILTER (WHERE NOT through_index), 0) AS direct_jtd, coalesce(sum(jtd) FILTER (WHERE through_index), 0) AS index_jtd,
    report_currency, max(fx_rate) AS fx_rate, official
FROM (
    SELECT date, run_id, model, official, currency, report_currency, fx_rate, part.*
    FROM (
        SELECT t.date, t.run_id, r.model, r.official, entity, seniority, currency, coalesce(doc_clause, '') AS clause,
            r.settings ->> 'report_currency' AS report_currency, max(fx_rate) AS fx_rate, sum(cs01) AS cs01, sum(jtd) AS jtd,
            -- For a run that stored no risk by member, a default brings its weight times: its payout on the first of these, plus the second.
            sum(signed) FILTER (WHERE fixed_payout IS NULL) AS signed_notional,
            sum(signed * (coalesce(fixed_payout, 0) - upfront_pct / 100)) AS besides_payout
        FROM trade_results t JOIN run_records r USING (date, run_id), LATERAL (
            SELECT CASE WHEN curve_no IS NULL THEN 0 WHEN side = 'buy' THEN 0.01::float8 ELSE -0.01 END * notional_cents AS signed,
                coalesce(binary_payout_pct, 100 - fixed_recovery_pct) / 100 AS fixed_payout) terms
        WHERE t.status IS NOT NULL
        GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9
    ) held
    LEFT JOIN (
        SELECT r.date, run_id, entity, seniority, currency, coalesce(doc_clause, '') AS clause, 1 - sum(share_of_running) AS unlisted,
            array_agg(member) AS members, array_agg(weight) AS weights, array_agg(share_of_running) AS shares, array_agg(payout) AS payouts,
            array_agg(cs01) AS cs01s, array_agg(jtd) AS jtds
        FROM index_share_results JOIN run_log r USING (run_id) GROUP BY 1, 2, 3, 4, 5, 6
    ) index USING (date, run_id, entity, seniority, currency, clause),
    LATERAL (
        SELECT entity AS name, false AS through_index, cs01 * coalesce(unlisted, 1) AS cs01, CASE WHEN unlisted IS NULL THEN jtd END AS jtd
        WHERE coalesce(unlisted, 1) > 1e-9
        UNION ALL
        SELECT member, true, coalesce(member_cs01, cs01 * share + 0),
            coalesce(member_jtd, weight * (payout * coalesce(signed_notional, 0) + besides_payout), 0)
        FROM unnest(members, weights, shares, payouts, cs01s, jtds) AS m (member, weight, share, payout, member_cs01, member_jtd)
    ) part
) parts
GROUP BY date, run_id, model, official, name, currency, report_currency;
CALL revise_view('name_risk', $$
    index_cs01: The name's share of the cs01 of the indices that hold it, by its weight times its own cs01.
$$);
