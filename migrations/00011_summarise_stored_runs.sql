-- The runs that are already stored get their summaries here, as value.Summary makes those of new ones.
-- Each run has a transaction of its own, since one could not lock years of them. If this is cut short, it goes on
-- from there the next time.

-- +goose NO TRANSACTION
-- +goose Up
SET search_path = eodmtm, pg_temp;

-- +goose StatementBegin
CREATE OR REPLACE PROCEDURE pg_temp.summarise(this run_log) LANGUAGE plpgsql
SET plan_cache_mode = force_custom_plan SET jit = off SET work_mem = '64MB' AS $$
DECLARE
    previous run_log := (SELECT run_log FROM run_log WHERE run_id = this.previous_run_id);
    -- The planner does not read the fields of a null record, and would open every run's table for a first night.
    previous_day date := previous.date;
    previous_run bigint := previous.run_id;
    -- The columns of total_figures from fx_rate on.
    figures constant text := $sql$
        max(fx_rate), count(status), count(*) FILTER (WHERE status IS NULL AND cash_cents IS NULL), count(cash_cents),
        count(status) - count(cs01), count(status) - count(mtm_report_cents),
        count(cash_cents) - count(pnl_report_cents),
        sum(cs01), sum(ir01), sum(rec01), sum(mtm_cents) * 0.01, sum(accrued_cents) * 0.01,
        sum(coalesce(mtm_cents, 0) - coalesce(previous_mtm_cents, 0) + cash_cents) * 0.01,
        sum(new_trade_cents) * 0.01, sum(amendment_cents) * 0.01, sum(time_cents) * 0.01, sum(rates_cents) * 0.01,
        sum(spread_cents) * 0.01, sum(recovery_cents) * 0.01, sum(credit_event_cents) * 0.01,
        sum(override_cents) * 0.01, sum(model_change_cents) * 0.01,
        sum(mtm_report_cents) * 0.01, sum(pnl_report_cents) * 0.01, sum(fx_cents) * 0.01 $sql$;
BEGIN
    EXECUTE format($sql$
        INSERT INTO book_total_results
        SELECT date, run_id, currency, %s, book, counterparty,
            sum(greatest(mtm_cents, 0)) * 0.01, sum(mtm_cents) FILTER (WHERE cash_cents IS NULL) * 0.01,
            sum(cash_cents) * 0.01,
            sum(greatest(mtm_report_cents, 0)) * 0.01, sum(mtm_report_cents) FILTER (WHERE cash_cents IS NULL) * 0.01,
            sum(pnl_report_cents - coalesce(mtm_report_cents, 0)) * 0.01, -- the last marks are added below
            sum(round(new_trade_cents * rate, 2)), sum(round(amendment_cents * rate, 2)),
            sum(round(time_cents * rate, 2)), sum(round(rates_cents * rate, 2)), sum(round(spread_cents * rate, 2)),
            sum(round(recovery_cents * rate, 2)), sum(round(credit_event_cents * rate, 2)),
            sum(round(override_cents * rate, 2)), sum(round(model_change_cents * rate, 2)),
            NULL, NULL, NULL, NULL, NULL, NULL, 0
        FROM (SELECT *, fx_rate::numeric * 0.01 AS rate FROM trade_results WHERE date = $1 AND run_id = $2 OFFSET 0) t
        GROUP BY date, run_id, currency, book, counterparty
    $sql$, figures) USING this.date, this.run_id;

    -- Each last mark is entered where it was, and where it went. If the night before has been pruned, none has moved.
    -- The planner knows nothing of the rows just added, and would go through the trades once for each of them.
    SET LOCAL enable_nestloop = off;
    MERGE INTO book_total_results total
    USING (
        SELECT entry.book, entry.counterparty, entry.currency, count(*) - count(reported) AS without_rate,
            sum(cents * to_previous) * 0.01 AS previous_mtm, sum(reported * to_previous) AS previous_mtm_report,
            sum(cents * to_transfers) * 0.01 AS transfers, sum(reported * to_transfers) AS transfers_report,
            sum(cents * to_unmarked) * 0.01 AS unmarked, sum(reported * to_unmarked) AS unmarked_report,
            coalesce(sum(reported * (to_previous + to_transfers + to_unmarked)), 0) AS in_pnl_report
        FROM trade_results t
        LEFT JOIN (SELECT * FROM trade_results WHERE date = previous_day AND run_id = previous_run) was
            ON was.trade_id = t.trade_id,
        LATERAL (
            SELECT t.previous_mtm_cents AS cents,
                CASE
                    WHEN previous.settings -> 'report_currency' = this.settings -> 'report_currency'
                        AND was.mtm_report_cents IS NOT NULL THEN was.mtm_report_cents
                    ELSE coalesce(t.mtm_report_cents, 0) - t.pnl_report_cents + round(t.cash_cents * t.fx_rate::numeric)
                END * 0.01 AS reported,
                (coalesce(t.previous_run_id, previous.run_id) = previous.run_id)::integer AS was_marked,
                (t.cash_cents IS NOT NULL)::integer AS has_pnl
        ) last,
        LATERAL (VALUES
            (coalesce(was.book, t.book), coalesce(was.counterparty, t.counterparty), coalesce(was.currency, t.currency),
                was_marked = 1, 1, -has_pnl, has_pnl - 1),
            (t.book, t.counterparty, t.currency, has_pnl = 1, 0, was_marked, 1 - was_marked)
        ) entry (book, counterparty, currency, applies, to_previous, to_transfers, to_unmarked)
        WHERE t.date = this.date AND t.run_id = this.run_id AND t.previous_mtm_cents IS NOT NULL AND applies
        GROUP BY 1, 2, 3
    ) last
    ON total.run_id = this.run_id AND total.date = this.date
        AND (total.book, total.counterparty, total.currency) = (last.book, last.counterparty, last.currency)
    WHEN MATCHED THEN UPDATE SET previous_without_rate = without_rate, cash_report = cash_report + in_pnl_report,
        previous_mtm = last.previous_mtm, previous_mtm_report = last.previous_mtm_report,
        transfers = last.transfers, transfers_report = last.transfers_report,
        unmarked = last.unmarked, unmarked_report = last.unmarked_report
    WHEN NOT MATCHED THEN INSERT (date, run_id, book, counterparty, currency,
        trades, unmarked_trades, pnl_trades, trades_without_risk, trades_without_rate, pnl_without_rate,
        previous_without_rate, previous_mtm, previous_mtm_report, transfers, transfers_report,
        unmarked, unmarked_report)
    VALUES (this.date, this.run_id, last.book, last.counterparty, last.currency, 0, 0, 0, 0, 0, 0,
        without_rate, last.previous_mtm, last.previous_mtm_report, last.transfers, last.transfers_report,
        last.unmarked, last.unmarked_report);
    -- A group that has no mark takes its currency's rate from the others.
    UPDATE book_total_results total SET fx_rate = known.fx_rate
    FROM (
        SELECT currency, max(fx_rate) AS fx_rate FROM book_total_results
        WHERE date = this.date AND run_id = this.run_id
        GROUP BY currency
    ) known
    WHERE total.date = this.date AND total.run_id = this.run_id AND total.currency = known.currency
        AND total.fx_rate IS NULL AND known.fx_rate IS NOT NULL;
    SET LOCAL enable_nestloop = on;

    INSERT INTO book_pnl_results
    SELECT date, run_id, book, currency, sum(pnl_trades), sum(pnl_without_rate),
        coalesce(sum(pnl), 0.00), coalesce(sum(pnl_report), 0.00)
    FROM book_total_results
    WHERE date = this.date AND run_id = this.run_id
    GROUP BY date, run_id, book, currency;

    EXECUTE format($sql$
        INSERT INTO name_total_results
        SELECT date, run_id, currency, %s, entity, status, curve_source, fair_value_level, factor,
            sum(notional_cents) FILTER (WHERE status IS NOT NULL AND side = 'buy') * 0.01,
            sum(notional_cents) FILTER (WHERE status IS NOT NULL AND side = 'sell') * 0.01,
            sum(settlement_cents) * 0.01
        FROM trade_results
        LEFT JOIN (
            SELECT trade_id, sum(amount_cents) AS settlement_cents
            FROM cash_results
            WHERE date = $1 AND run_id = $2 AND kind = 'settlement'
            GROUP BY trade_id
        ) settled USING (trade_id)
        WHERE date = $1 AND run_id = $2
        GROUP BY date, run_id, currency, entity, status, curve_source, fair_value_level, factor
    $sql$, figures) USING this.date, this.run_id;

    -- These two are copies of the views as they still are, so that no figure changes.
    INSERT INTO name_risk_results
    SELECT date, run_id, entity, currency, fx_rate, cs01, jtd, direct_cs01, index_cs01, direct_jtd, index_jtd
    FROM all_name_risk
    WHERE date = this.date AND run_id = this.run_id;

    INSERT INTO ladder_results
    SELECT date, run_id, currency, fx_rate, tenor, years, cs01
    FROM all_cs01_ladder
    WHERE date = this.date AND run_id = this.run_id;

    INSERT INTO activity_results
    SELECT this.date, this.run_id, activity, currency, count(*), sum(pnl_cents) * 0.01,
        (array_agg(trade_id ORDER BY abs(pnl_cents) DESC, trade_id))[:5]
    FROM (
        SELECT trade_id, t.currency,
            coalesce(t.mtm_cents, 0) - coalesce(t.previous_mtm_cents, 0) + t.cash_cents AS pnl_cents,
            CASE
                WHEN t.previous_mtm_cents IS NULL
                    AND (t.new_trade_cents IS NOT NULL OR t.status IS NOT NULL AND t.amendment_cents IS NULL) THEN 'new'
                WHEN t.previous_mtm_cents IS NOT NULL AND t.termination_date <= this.date THEN 'unwound'
                WHEN (t.book, t.counterparty) <> (was.book, was.counterparty) THEN 'moved'
                WHEN t.amendment_cents IS NOT NULL THEN 'amended'
            END AS activity
        FROM trade_results t
        LEFT JOIN (SELECT * FROM trade_results WHERE date = previous_day AND run_id = previous_run) was
            USING (trade_id)
        WHERE t.date = this.date AND t.run_id = this.run_id AND t.cash_cents IS NOT NULL
    ) trades
    WHERE activity IS NOT NULL
    GROUP BY activity, currency;

    INSERT INTO cash_due_results
    SELECT date, run_id, pay_date, currency, kind, count(*), sum(amount_cents) * 0.01
    FROM cash_results
    WHERE date = this.date AND run_id = this.run_id AND pay_date > this.date
    GROUP BY date, run_id, pay_date, currency, kind;
END $$;
-- +goose StatementEnd

-- +goose StatementBegin
DO $$
DECLARE
    run run_log;
BEGIN
    FOR run IN SELECT * FROM run_log WHERE status = 'published' ORDER BY run_id LOOP
        PERFORM FROM run_log WHERE run_id = run.run_id FOR NO KEY UPDATE; -- waits for a killed migration's session
        IF NOT EXISTS (SELECT FROM book_total_results WHERE date = run.date AND run_id = run.run_id) THEN
            CALL pg_temp.summarise(run);
        END IF;
        COMMIT;
    END LOOP;
END $$;
-- +goose StatementEnd
