-- Summaries: small sums that each run stores beside its trades' rows. Totals read these, and prune leaves them.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

-- What the totals by book and by name have in common. Money is numeric, since a sum of cents can outgrow a bigint.
-- An amount of zero is stored as null, which is quicker to write and to add up. Risk is null if no mark has any.
CREATE TEMP TABLE total_figures (
    date date NOT NULL, run_id bigint NOT NULL, currency text NOT NULL, fx_rate float8,
    trades bigint NOT NULL, unmarked_trades bigint NOT NULL, pnl_trades bigint NOT NULL,
    trades_without_risk bigint NOT NULL, trades_without_rate bigint NOT NULL, pnl_without_rate bigint NOT NULL,
    cs01 float8, ir01 float8, rec01 float8, mtm numeric, accrued numeric, pnl numeric,
    new_trade numeric, amendment numeric, time numeric, rates numeric, spread numeric, recovery numeric,
    credit_event numeric, override numeric, model_change numeric,
    mtm_report numeric, pnl_report numeric, fx numeric
) ON COMMIT DROP;

CREATE TABLE book_total_results (
    LIKE total_figures, book text NOT NULL, counterparty text NOT NULL,
    gross_exposure numeric, opening numeric, cash numeric,
    gross_exposure_report numeric, opening_report numeric, cash_report numeric,
    new_trade_report numeric, amendment_report numeric, time_report numeric, rates_report numeric,
    spread_report numeric, recovery_report numeric, credit_event_report numeric, override_report numeric,
    model_change_report numeric,
    previous_mtm numeric, transfers numeric, unmarked numeric,
    previous_mtm_report numeric, transfers_report numeric, unmarked_report numeric,
    previous_without_rate bigint NOT NULL
);

-- A year of these is few enough to add up at once, however many counterparties there are.
CREATE TABLE book_pnl_results (
    date date NOT NULL, run_id bigint NOT NULL, book text NOT NULL, currency text NOT NULL,
    pnl_trades bigint NOT NULL, pnl_without_rate bigint NOT NULL, pnl numeric NOT NULL, pnl_report numeric NOT NULL
);

-- A name has several rows if its trades differ in curve, status, level or factor. The notionals are before the factor.
CREATE TABLE name_total_results (
    LIKE total_figures, entity text NOT NULL, status text, curve_source text, fair_value_level smallint, factor float8,
    bought numeric, sold numeric, settlement numeric
);

CREATE TABLE name_risk_results (
    date date NOT NULL, run_id bigint NOT NULL, entity text NOT NULL, currency text NOT NULL, fx_rate float8,
    cs01 float8, jtd float8, direct_cs01 float8, index_cs01 float8, direct_jtd float8, index_jtd float8
);

CREATE TABLE ladder_results (
    date date NOT NULL, run_id bigint NOT NULL, currency text NOT NULL, fx_rate float8,
    tenor text NOT NULL, years numeric NOT NULL, cs01 float8
);

-- The trades that came, went or changed. largest holds the ids of the five with the most P&L.
CREATE TABLE activity_results (
    date date NOT NULL, run_id bigint NOT NULL, activity text NOT NULL, currency text NOT NULL,
    trades bigint NOT NULL, pnl numeric NOT NULL, largest text[] NOT NULL
);

-- The cash that left the marks on this night and is paid after it.
CREATE TABLE cash_due_results (
    date date NOT NULL, run_id bigint NOT NULL, pay_date date NOT NULL, currency text NOT NULL, kind text NOT NULL,
    flows bigint NOT NULL, amount numeric NOT NULL
);

-- +goose StatementBegin
CREATE FUNCTION summary_results() RETURNS text[] LANGUAGE sql IMMUTABLE RETURN ARRAY[
    'book_total_results', 'name_total_results', 'name_risk_results', 'ladder_results', 'activity_results',
    'cash_due_results', 'book_pnl_results'];

DO $$
DECLARE
    results text;
BEGIN
    FOREACH results IN ARRAY summary_results() LOOP
        EXECUTE format('CREATE INDEX ON %1$I (date, run_id); ALTER TABLE %1$I REPLICA IDENTITY FULL', results);
    END LOOP;
END $$;
-- +goose StatementEnd
CREATE INDEX ON cash_due_results (pay_date);
