-- Optional roles, each with the least that its work needs. Run this after every eodmtm migrate, as the schema's owner or a
-- superuser; the first time needs CREATEROLE too. The roles cannot log in: GRANT eodmtm_job TO a login of your own.
--
--   eodmtm_reader      reads everything: the views, export, query, report, explain, diff, replay, status
--   eodmtm_loader      reads and writes inputs, except overrides: import, unwind, novate, transfer, equity fit; sees no results
--   eodmtm_job         a reader that can run, store risk and prune
--   eodmtm_operations  a reader that can reconcile, note, override, enter trade events and sign off
--
-- Only the owner can migrate. Nobody can change a published result or an old version of an input.
BEGIN;
SET LOCAL search_path = eodmtm, pg_temp;

DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY ARRAY['eodmtm_reader', 'eodmtm_loader', 'eodmtm_job', 'eodmtm_operations'] LOOP
        IF to_regrole(name) IS NULL THEN
            EXECUTE format('CREATE ROLE %I NOLOGIN', name);
        END IF;
    END LOOP;
END $$;

-- A restore without privileges leaves to everyone the functions that run with the owner's rights.
-- Only is_at_work is meant for that, since the view runs calls it.
DO $$
DECLARE
    routine regprocedure;
BEGIN
    FOR routine IN SELECT oid FROM pg_proc WHERE pronamespace = 'eodmtm'::regnamespace AND prosecdef AND proname <> 'is_at_work' LOOP
        EXECUTE format('REVOKE EXECUTE ON ROUTINE %s FROM PUBLIC', routine);
    END LOOP;
END $$;

GRANT USAGE ON SCHEMA eodmtm TO eodmtm_reader, eodmtm_loader, eodmtm_job, eodmtm_operations;
GRANT SELECT ON ALL TABLES IN SCHEMA eodmtm TO eodmtm_reader, eodmtm_job, eodmtm_operations;

GRANT SELECT ON schema_versions, revisions, imports, equity_fits TO eodmtm_loader;
GRANT SELECT, INSERT, UPDATE, DELETE ON trades, cds_quotes, rate_curves, rates, bond_quotes, entities, index_members, credit_events,
    fx_rates, equity_prices, balance_sheets, macro, trade_events, scenarios TO eodmtm_loader;
-- import --opening asks whether a trade was ever on file, and --snapshot reads defaults as a night does.
GRANT SELECT ON trades_history, entities_history, index_members_history, credit_events_history TO eodmtm_loader;

-- The columns that say who and when are left out, so that they always hold the database's own word.
GRANT INSERT (file, sha256, format, kind, added, changed, unchanged, rejected) ON imports TO eodmtm_loader, eodmtm_operations;
GRANT INSERT ON import_contents TO eodmtm_loader;
GRANT INSERT (name, shocks, terms, estimates, std_errors, loglik, panel_rows, panel_defaults, panel_sha256, months_sha256) ON equity_fits TO eodmtm_loader;
GRANT INSERT (date, counterparty, run_id, file, sha256, settings) ON statements TO eodmtm_operations;
GRANT INSERT (date, counterparty, break_key, note, noted_by, accepts, cause, amount) ON break_notes TO eodmtm_operations;

GRANT INSERT ON statement_lines TO eodmtm_operations;
GRANT INSERT, UPDATE, DELETE ON overrides, trade_events TO eodmtm_operations;
GRANT EXECUTE ON FUNCTION age_breaks, sign_off, sign_off_through TO eodmtm_operations;

-- Only a table's owner may attach or drop partitions, so these functions do it for the job, with a fixed search path.
GRANT EXECUTE ON FUNCTION start_run, fail_run, open_results, publish_run, prune_run TO eodmtm_job;
GRANT INSERT ON curve_results, discount_results, exception_results, price_check_results, proxy_factor_results, index_share_results,
    equity_signal_results, first_mark_results, packed_mark_results TO eodmtm_job;
GRANT INSERT ON book_total_results, name_total_results, name_risk_results, ladder_results, activity_results,
    cash_due_results, book_pnl_results TO eodmtm_job;
GRANT EXECUTE ON FUNCTION record_risk TO eodmtm_job;
GRANT INSERT ON stress_results, var_results, book_var_results, var_move_results, ir01_results TO eodmtm_job;

COMMIT;
