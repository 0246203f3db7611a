-- The views: the public face of the results. A released column is never dropped, renamed or changed in meaning.
-- docs/views.md is generated from the comments here.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

-- +goose StatementBegin
-- Comments a view and its columns, given as lines of "name: text". A column left out has the comment of its namesake in an earlier view.
CREATE PROCEDURE describe(relation text, about text, columns text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
DECLARE
    name text;
BEGIN
    EXECUTE format('COMMENT ON VIEW %I IS %L', relation, about);
    FOR name IN SELECT attname FROM pg_attribute WHERE attrelid = relation::regclass LOOP
        EXECUTE format('COMMENT ON COLUMN %I.%I IS %L', relation, name, coalesce(substring(columns FROM '(?n)^ *' || name || ': (.*)$'), (
            SELECT col_description(attrelid, attnum) FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
            WHERE relnamespace = 'eodmtm'::regnamespace AND relkind = 'v' AND attname = name AND col_description(attrelid, attnum) IS NOT NULL
            ORDER BY attrelid LIMIT 1)));
    END LOOP;
END $$;

-- Describes the view all_NAME, and makes NAME from its official rows.
CREATE PROCEDURE publish_view(name text, about text, columns text) LANGUAGE plpgsql SET search_path = eodmtm, pg_temp AS $$
BEGIN
    EXECUTE format('CREATE OR REPLACE VIEW %I AS SELECT * FROM %I WHERE official', name, 'all_' || name);
    CALL describe('all_' || name, about || ' Every published run, superseded and trial ones too.', columns);
    CALL describe(name, about, columns);
END $$;
-- +goose StatementEnd

-- Whether a run is official is worked out here, once per run, and so never once per trade, whatever the plan.
CREATE VIEW run_records AS
SELECT *, status = 'published' AND NOT trial AND NOT EXISTS (
    SELECT FROM run_log later
    WHERE later.date = this.date AND later.run_id > this.run_id AND status IN ('published', 'pruned') AND NOT trial) AS official
FROM run_log this;

CREATE VIEW official_runs AS SELECT date, run_id, model FROM run_records WHERE official;
CALL describe('official_runs', 'One row per date: its latest published run that is not a trial.', $$
    date: The valuation date.
    run_id: The run. A rerun gets a higher number.
    model: The model that the run used.
$$);

CREATE VIEW runs AS
SELECT r.date, r.run_id, r.model,
    CASE WHEN r.status = 'running' AND NOT is_at_work(r.run_id) THEN 'failed' ELSE r.status END AS status,
    official, r.trial, r.started_at, r.finished_at, r.started_by, r.version, r.settings, r.counts,
    r.failure, r.revisions, r.previous_run_id,
    official AND r.previous_run_id IS DISTINCT FROM (
        SELECT earlier.run_id FROM run_log earlier WHERE earlier.date < r.date AND earlier.status IN ('published', 'pruned') AND NOT earlier.trial
        ORDER BY earlier.date DESC, earlier.run_id DESC LIMIT 1) AS pnl_outdated,
    r.restatement, s.signed_by, s.signed_at
FROM run_records r LEFT JOIN signoffs s USING (run_id);
CALL describe('runs', 'One row per run of any kind.', $$
    status: running, published, failed, or pruned once its results have been dropped. A run whose job died shows as failed.
    official: Whether the run is its date's latest published one that is not a trial.
    trial: Whether it was run with --trial.
    started_at: When it started.
    finished_at: When it was published or failed.
    started_by: The database login that ran it.
    version: The program's version and the hash of its binary.
    settings: Every setting that can change a result.
    counts: How many marks, curves, cash flows, errors and warnings it stored, and how many live trades got no mark.
    failure: Why it failed.
    revisions: The input revisions that it saw, which fix the version of every row that it read.
    previous_run_id: The run that P&L is measured from.
    pnl_outdated: True if the night before has been run since, so that this P&L starts from marks that are no longer official. Run this date again.
    restatement: The reason given with --restate.
    signed_by: Who signed the run off.
    signed_at: When it was signed off.
$$);

CREATE VIEW all_marks AS
SELECT t.date, t.run_id, r.model, trade_id, book, counterparty, entity, seniority, currency, doc_clause, side,
    notional_cents * 0.01 AS notional, coupon_bp, trade_date, effective_date, maturity_date, frequency, day_count, calendar,
    pay_accrued_on_default, binary_payout_pct, fixed_recovery_pct, reference_coupon_pct, upfront_cents * 0.01 AS upfront_amount,
    termination_date, termination_cents * 0.01 AS termination_amount, their_trade_id, trade_revision,
    t.status, curve_source, quote_date, fair_value_level, curve_no, factor, recovery_pct,
    mtm_cents * 0.01 AS mtm, pv, accrued_cents * 0.01 AS accrued, (mtm_cents - accrued_cents) * 0.01 AS clean_mtm,
    CASE t.status WHEN 'overridden' THEN model_mtm_cents ELSE mtm_cents END * 0.01 AS model_mtm,
    protection_pv, premium_pv, rpv01, breakeven_spread_bp, upfront_pct, quoted_spread_bp, cs01, ir01, rec01, jtd,
    r.settings ->> 'report_currency' AS report_currency, fx_rate, mtm_report_cents * 0.01 AS mtm_report,
    cs01 * fx_rate AS cs01_report, ir01 * fx_rate AS ir01_report, rec01 * fx_rate AS rec01_report, jtd * fx_rate AS jtd_report, official
FROM trade_results t JOIN run_records r USING (date, run_id)
WHERE t.status IS NOT NULL;
CALL publish_view('marks', 'One row per marked trade. Values are from the book''s side (positive is an asset) in the trade''s currency.', $$
    trade_id: The trade.
    book: The book that holds the trade.
    counterparty: The other party.
    entity: The reference entity or index.
    seniority: The tier of debt.
    currency: The currency of the amounts.
    doc_clause: The restructuring clause.
    side: buy or sell, meaning protection.
    notional: The notional; for an index, the original one.
    coupon_bp: The running coupon.
    trade_date: The day the trade was done.
    effective_date: The first day that accrues, if the trade states one.
    maturity_date: The last day of protection.
    frequency: The coupon period.
    day_count: The coupon's day count.
    calendar: The holidays that move coupon dates; null for weekends only.
    pay_accrued_on_default: Whether accrued premium is paid on default.
    binary_payout_pct: A binary swap's payout.
    fixed_recovery_pct: A recovery rate fixed by the contract.
    reference_coupon_pct: The reference bond's coupon, used by the hull-white model.
    upfront_amount: The cash at trading, accrued included; positive is received.
    termination_date: The day the trade is unwound.
    termination_amount: The cash at unwinding; positive is received.
    their_trade_id: The counterparty's id for the trade.
    trade_revision: The revision that wrote the version of the trade that was marked.
    status: live, defaulted or overridden.
    curve_source: What the mark rests on: cds, stale, intrinsic, bond, proxy or equity; for a defaulted trade, recovery or auction; override if there is nothing else.
    quote_date: The date of the quotes behind the mark.
    fair_value_level: 2 for observable inputs; 3 for a proxy, an equity-implied curve or an override.
    curve_no: The credit curve's number within the run.
    factor: The share of an index that has not defaulted; 1 for a single name.
    recovery_pct: The recovery rate used.
    mtm: The dirty value at cash settlement, to the cent: the figure that counterparties send.
    pv: The dirty value at the valuation date, unrounded.
    accrued: Accrued premium, to the cent; negative for a buyer.
    clean_mtm: mtm less accrued, exactly.
    model_mtm: The model's value: mtm, unless the mark is overridden.
    protection_pv: The protection leg at cash settlement, without sign.
    premium_pv: The premium leg at cash settlement, accrued included, without sign.
    rpv01: The clean risky annuity: the value of a coupon of 1 a year per unit of notional.
    breakeven_spread_bp: The coupon at which clean_mtm would be zero.
    upfront_pct: The clean value to a buyer, in points of notional.
    quoted_spread_bp: The spread that gives upfront_pct on a flat curve under the ISDA model.
    cs01: The change in mtm if every par spread rises 1 bp.
    ir01: The change in mtm if every rate quote rises 1 bp, par spreads held.
    rec01: The change in mtm if recovery rises 1 point, par spreads held.
    jtd: The gain if the name defaults now. For an index, that of the member that moves it most; null without members.
    report_currency: The run's --report-currency.
    fx_rate: Units of the reporting currency for one of the trade's; null, with an error, if there is no rate.
    mtm_report: mtm in the reporting currency, to the cent.
    cs01_report: cs01 in the reporting currency.
    ir01_report: ir01 in the reporting currency.
    rec01_report: rec01 in the reporting currency.
    jtd_report: jtd in the reporting currency.
$$);

CREATE VIEW all_cs01_buckets AS
SELECT t.date, t.run_id, r.model, trade_id, book, counterparty, t.entity, t.currency, node.node_date, node.tenor, node.cs01,
    node.cs01 * fx_rate AS cs01_report, official
FROM trade_results t JOIN run_records r USING (date, run_id) JOIN curve_results c USING (run_id, curve_no),
    unnest(c.node_dates, c.tenors, t.cs01_buckets) AS node (node_date, tenor, cs01);
CALL publish_view('cs01_buckets', 'One row per trade and node of its credit curve.', $$
    node_date: The node's date.
    tenor: The node's tenor; null if it was quoted by date or comes from a bond.
    cs01: The change in mtm if this node's par spread alone rises 1 bp.
$$);

-- Summing each curve's arrays by position first is several times quicker than unnesting every trade's.
CREATE VIEW all_cs01_ladder AS
SELECT t.date, t.run_id, r.model, c.currency, rung.tenor, min(round((node_date - t.date) / 365.25, 2)) AS years, sum(cs01) AS cs01,
    r.settings ->> 'report_currency' AS report_currency, fx_rate, official
FROM (
    SELECT date, run_id, curve_no, min(fx_rate) AS fx_rate, ARRAY[
        sum(b[1]), sum(b[2]), sum(b[3]), sum(b[4]), sum(b[5]), sum(b[6]), sum(b[7]), sum(b[8]), sum(b[9]), sum(b[10]), sum(b[11]), sum(b[12])] AS sums
    FROM trade_results, LATERAL (SELECT cs01_buckets AS b) short WHERE cardinality(b) <= 12 GROUP BY 1, 2, 3
    UNION ALL
    SELECT date, run_id, curve_no, fx_rate, cs01_buckets FROM trade_results WHERE cardinality(cs01_buckets) > 12
) t
JOIN run_records r USING (date, run_id) JOIN curve_results c USING (run_id, curve_no),
    unnest(c.node_dates, c.tenors, sums[:cardinality(c.node_dates)]) AS node (node_date, tenor, cs01),
    LATERAL (SELECT coalesce(node.tenor, CASE WHEN node_date - t.date < 274 THEN '6M' ELSE round((node_date - t.date) / 365.25) || 'Y' END) AS tenor) rung
GROUP BY t.date, t.run_id, r.model, c.currency, rung.tenor, 8, fx_rate, official;
CALL publish_view('cs01_ladder', 'One row per currency and tenor: cs01_buckets, summed.', $$
    tenor: The tenor. A node that has none goes to the nearest whole year, or to 6M if it is under nine months away.
    years: The time to its earliest node, for sorting.
    cs01: The sum of its buckets.
$$);

CREATE VIEW all_credit_curves AS
SELECT r.date, run_id, r.model, entity, seniority, currency, doc_clause, curve_source, quote_date, origin, curve_no, recovery_pct, node.*, official
FROM curve_results JOIN run_records r USING (run_id),
    unnest(node_dates, tenors, par_spreads_bp, hazards_pct, survivals, densities)
        AS node (node_date, tenor, par_spread_bp, hazard_pct, survival, density);
CALL publish_view('credit_curves', 'One row per node of each credit curve in use. Under isda-flat each node has a flat curve of its own.', $$
    origin: What the curve was made from, in words.
    par_spread_bp: The breakeven of the standard contract that matures on the node.
    hazard_pct: The average hazard rate of the segment that ends on the node, ACT/365F.
    survival: The probability of surviving to the end of node_date.
    density: The fall in survival over the segment, per year.
$$);

CREATE VIEW all_discount_curves AS
SELECT r.date, run_id, r.model, curve, currency, quote_date, node_date, discount_factor, official
FROM discount_results JOIN run_records r USING (run_id);
CALL publish_view('discount_curves', 'One row per node of each discount curve in use.', $$
    curve: The discount curve.
    quote_date: The date of the rates that it was built from.
    discount_factor: The value on the valuation date of 1 paid on node_date.
$$);

CREATE VIEW all_exceptions AS
SELECT r.date, run_id, r.model, severity, code, entity, trade_id, message, official
FROM exception_results JOIN run_records r USING (run_id);
CALL publish_view('exceptions', 'One row per problem that a run met.', $$
    severity: error if a person must look, else warning.
    code: The kind of problem; the runbook explains each.
    entity: The name concerned, if there is one.
    trade_id: The trade concerned; null if the problem is a curve's.
    message: What happened and what to do.
$$);

CREATE VIEW all_price_checks AS
SELECT r.date, run_id, r.model, entity, seniority, currency, doc_clause, curve_source, used, quote_date, origin, maturity_date,
    spread_5y_bp, basis_bp, previous_spread_bp, yield_spread_bp, eq12_spread_bp, firm_only_spread_bp, official
FROM price_check_results JOIN run_records r USING (run_id);
CALL publish_view('price_checks', 'One row per credit curve in use and source that has data for it.', $$
    curve_source: The source: cds, stale, intrinsic, bond, proxy or equity.
    used: Whether the marks rest on this source.
    quote_date: The date of the source's quotes.
    maturity_date: The maturity compared: the standard five-year one or, for a quoted index, its quoted maturity nearest to that.
    spread_5y_bp: The par spread at that maturity according to this source.
    basis_bp: spread_5y_bp less that of the source used.
    previous_spread_bp: For the CDS quotes or bonds in use, the spread that their last earlier quotes give today.
    yield_spread_bp: For bonds, their yield at that maturity less the risk-free yield of the same flows.
    eq12_spread_bp: For bonds, Hull and White's equation 12 estimate of the CDS spread from yield_spread_bp.
    firm_only_spread_bp: For equity under coefficients with a common shock, the spread from the firm's own shock alone, at the same premium.
$$);

CREATE VIEW all_equity_signals AS
SELECT r.date, run_id, r.model, entity, s.status, reason, is_financial, n_obs, price_date, period_end, published_date,
    delta_status, mu, sigma, delta, asset_value, default_point, loglik, dtd, dtd_star, firm_return, short_history, index_return, bill_rate_pct, fin_dtd,
    r.settings #>> '{equity,coefficients,name}' AS coefficients,
    is_financial AND r.settings #>> '{equity,coefficients,name}' LIKE 'shipped%' AS outside_sample,
    intensity, firm_intensity, premium_status, peers, premium_factor, premium_power, hazard, market_hazard, early_warning, official
FROM equity_signal_results s JOIN run_records r USING (run_id);
CALL publish_view('equity_signals', 'One row per name with equity data. Rates, returns and volatilities are fractions per year.', $$
    entity: The name.
    status: ok, or why there is no intensity: too_few_observations, stale_price, stale_balance_sheet, sigma_at_bound, no_macro, too_few_financials or internal_error.
    reason: For a refusal, its cause and remedy.
    is_financial: Whether delta was fitted, and assets scaled by their book value.
    n_obs: The days of the last year with a price, a row in macro and a balance sheet published before.
    price_date: The last of those days.
    period_end: The period of the balance sheet in force on that day.
    published_date: When that sheet was published.
    delta_status: fixed (not a financial firm), estimated, at_bound, flat (prices cannot tell) or no_other_liabilities. A change moves the mark.
    mu: The drift of the assets.
    sigma: The volatility of the assets.
    delta: The share of other liabilities in the default point.
    asset_value: The implied market value of the assets.
    default_point: Short-term debt, half of long-term debt, and delta times other liabilities.
    loglik: The log-likelihood of the fit. Those of financial and other firms are on different scales.
    dtd: The distance to default with the estimated drift, which is noisy. Null without debt.
    dtd_star: The distance to default without the drift, which the intensity uses. Null without debt.
    firm_return: The one-year change in market capitalisation; 0 with short_history.
    short_history: Whether the price of a year ago is missing.
    index_return: The stock index's one-year return.
    bill_rate_pct: The latest bill rate, in percent.
    fin_dtd: The mean dtd_star of the 100 largest financial firms, if there are enough.
    coefficients: The set of coefficients that the run used.
    outside_sample: Whether this is a financial firm under the shipped coefficients, which were fitted on industrial firms.
    intensity: The real-world default rate.
    firm_intensity: The same from the firm's own shock alone.
    premium_status: ok, extrapolated (beyond the peers' intensities), configured or no_premium.
    peers: How many other names have both an intensity and fresh quotes.
    premium_factor: hazard is this times intensity to the power premium_power.
    premium_power: 1, or less when the peers show that the premium shrinks as intensity grows.
    hazard: The equity-implied hazard rate for pricing.
    market_hazard: The average five-year hazard rate of the name's own fresh quotes.
    early_warning: Whether hazard is far above market_hazard.
$$);

CREATE VIEW all_proxy_factors AS
SELECT r.date, run_id, r.model, tenor, trait, category, factor, peers, official
FROM proxy_factor_results JOIN run_records r USING (run_id);
CALL publish_view('proxy_factors', 'The regression on peers, if a mark or a price check rests on it. A proxy spread is the level times one factor for each trait.', $$
    tenor: The tenor that was fitted.
    trait: level, sector, region, rating or seniority.
    category: The sector, region, rating or tier.
    factor: The multiplier, 1 for the largest category of a trait; for the level, a spread in basis points.
    peers: How many names with fresh quotes are in the category.
$$);

CREATE VIEW all_pnl AS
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
    official
FROM (
    SELECT t.date, t.run_id, r.model, r.official, trade_id, book, counterparty, entity, currency, baseline.date AS previous_date,
        coalesce(previous_mtm_cents, 0) * 0.01 AS previous_mtm, coalesce(mtm_cents, 0) * 0.01 AS mtm, cash_cents * 0.01 AS cash,
        (coalesce(mtm_cents, 0) - coalesce(previous_mtm_cents, 0) + cash_cents) * 0.01 AS pnl,
        coalesce(new_trade_cents, 0) * 0.01 AS new_trade, coalesce(amendment_cents, 0) * 0.01 AS amendment,
        coalesce(time_cents, 0) * 0.01 AS "time", coalesce(rates_cents, 0) * 0.01 AS rates,
        coalesce(spread_cents, 0) * 0.01 AS spread, coalesce(recovery_cents, 0) * 0.01 AS recovery,
        coalesce(credit_event_cents, 0) * 0.01 AS credit_event, coalesce(override_cents, 0) * 0.01 AS override,
        coalesce(model_change_cents, 0) * 0.01 AS model_change,
        r.settings ->> 'report_currency' AS report_currency, fx_rate::numeric AS rate, pnl_report_cents * 0.01 AS pnl_report, fx_cents * 0.01 AS fx
    FROM trade_results t JOIN run_records r USING (date, run_id)
    LEFT JOIN run_log baseline ON baseline.run_id = coalesce(t.previous_run_id, r.previous_run_id)
    WHERE cash_cents IS NOT NULL
) amounts;
CALL publish_view('pnl', 'One row per trade that is marked on this date, was marked on the last, or has cash. A book''s first night has none.', $$
    previous_date: The night that P&L is measured from: the last official one on which the trade had its mark.
    previous_mtm: The mark on that night; 0 for a new trade.
    mtm: Tonight's mark; 0 for a trade that has ended.
    cash: The cash that has left the mark since; positive is received.
    pnl: mtm less previous_mtm plus cash, exactly. The next ten columns add up to it.
    new_trade: All the P&L of a trade done or booked since the night before.
    amendment: From changed terms, a cancellation or an unwind, past cash included.
    time: From tonight's date with the earlier quotes; carry is included.
    rates: From tonight's rates.
    spread: From tonight's quotes.
    recovery: From tonight's recovery rate.
    credit_event: From defaults, their prices and index factors.
    override: From the change in the gap between an override and the model's value.
    model_change: From another model or other curve settings.
    unexplained: What the parts leave over. Each is a difference of amounts in cents, so it is 0.
    pnl_report: pnl in the reporting currency, with previous_mtm at its own night's rate. The next eleven columns add up to it.
    fx: From the move in the exchange rate on previous_mtm, in the reporting currency.
    new_trade_report: new_trade at tonight's rate.
    amendment_report: amendment at tonight's rate.
    time_report: time at tonight's rate.
    rates_report: rates at tonight's rate.
    spread_report: spread at tonight's rate.
    recovery_report: recovery at tonight's rate.
    credit_event_report: credit_event at tonight's rate.
    override_report: override at tonight's rate.
    model_change_report: model_change at tonight's rate.
    unexplained_report: What rounding leaves over in the reporting currency.
$$);

CREATE VIEW all_cashflows AS
SELECT t.date, t.run_id, r.model, trade_id, book, counterparty, entity, currency, kind, pay_date, amount_cents * 0.01 AS amount, official
FROM cash_results t JOIN run_records r USING (date, run_id);
CALL publish_view('cashflows', 'One row per amount that left a mark that night. A correction of past cash is a row with the past pay date.', $$
    kind: upfront, coupon, termination, or settlement of a default.
    pay_date: The day that it is paid.
    amount: The amount; positive is received.
$$);

CREATE VIEW all_name_risk AS
SELECT date, run_id, model, name AS entity, currency, sum(cs01) AS cs01, sum(jtd) AS jtd,
    coalesce(sum(cs01) FILTER (WHERE NOT through_index), 0) AS direct_cs01, coalesce(sum(cs01) FILTER (WHERE through_index), 0) AS index_cs01,
    coalesce(sum(jtd) FILTER (WHERE NOT through_index), 0) AS direct_jtd, coalesce(sum(jtd) FILTER (WHERE through_index), 0) AS index_jtd,
    report_currency, max(fx_rate) AS fx_rate, official
FROM (
    SELECT date, run_id, model, official, currency, report_currency, fx_rate, part.*
    FROM (
        SELECT t.date, t.run_id, r.model, r.official, entity, seniority, currency, coalesce(doc_clause, '') AS clause,
            r.settings ->> 'report_currency' AS report_currency, max(fx_rate) AS fx_rate, sum(cs01) AS cs01, sum(jtd) AS jtd,
            -- A member's default brings its weight times: its payout on the first of these, plus the second.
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
            array_agg(member) AS members, array_agg(weight) AS weights, array_agg(share_of_running) AS shares, array_agg(payout) AS payouts
        FROM index_share_results JOIN run_log r USING (run_id) GROUP BY 1, 2, 3, 4, 5, 6
    ) index USING (date, run_id, entity, seniority, currency, clause),
    LATERAL (
        SELECT entity AS name, false AS through_index, cs01 * coalesce(unlisted, 1) AS cs01, CASE WHEN unlisted IS NULL THEN jtd END AS jtd
        WHERE coalesce(unlisted, 1) > 1e-9
        UNION ALL
        SELECT member, true, cs01 * share + 0, coalesce(weight * (payout * coalesce(signed_notional, 0) + besides_payout), 0)
        FROM unnest(members, weights, shares, payouts) AS m (member, weight, share, payout)
    ) part
) parts
GROUP BY date, run_id, model, official, name, currency, report_currency;
CALL publish_view('name_risk', 'One row per name and currency, with index trades looked through to their members. An index without members stays a name of its own.', $$
    entity: The name.
    cs01: direct_cs01 plus index_cs01.
    jtd: The gain if the name defaults now: direct_jtd plus index_jtd. Null for an index that could not be looked through.
    direct_cs01: The cs01 of trades on the name itself.
    index_cs01: The name's share, by weight, of the cs01 of the indices that hold it.
    direct_jtd: The jtd of trades on the name itself.
    index_jtd: What the name's default would bring on the indices that hold it.
$$);
