-- The input tables. Upstream systems write them directly, so every rule is a constraint.
-- Text is compared bytewise: keys then sort as the job sorts them, whatever the database's locale.

-- +goose Up
SET LOCAL search_path = eodmtm, pg_temp;

CREATE TABLE trades (
    trade_id               text COLLATE "C" PRIMARY KEY,
    book                   text NOT NULL,
    counterparty           text NOT NULL,
    entity                 text COLLATE "C" NOT NULL,
    currency               text COLLATE "C" NOT NULL,
    side                   text NOT NULL,
    notional               numeric(20, 2) NOT NULL,
    coupon_bp              float8 NOT NULL,
    trade_date             date NOT NULL,
    maturity_date          date NOT NULL,
    seniority              text COLLATE "C" NOT NULL DEFAULT 'SNRFOR',
    doc_clause             text COLLATE "C",
    effective_date         date,
    frequency              text NOT NULL DEFAULT '3M',
    day_count              text NOT NULL DEFAULT 'ACT/360',
    calendar               text,
    pay_accrued_on_default boolean NOT NULL DEFAULT true,
    binary_payout_pct      float8,
    fixed_recovery_pct     float8,
    reference_coupon_pct   float8,
    upfront_amount         numeric(20, 2),
    termination_date       date,
    termination_amount     numeric(20, 2),
    cancelled              boolean NOT NULL DEFAULT false,
    their_trade_id         text
);
CALL add_rule('trades', 'side_is_buy_or_sell', $$side IN ('buy', 'sell')$$, 'write buy or sell, meaning protection');
CALL add_rule('trades', 'notional_is_positive', 'notional > 0 AND notional < 1e15',
    'a notional is above 0 and below 1e15; the side gives the direction');
CALL add_rule('trades', 'matures_after_trade_date', 'maturity_date > trade_date', 'the maturity must be after the trade date');
CALL add_rule('trades', 'starts_before_maturity', 'effective_date < maturity_date', 'the effective date must be before the maturity');
CALL add_rule('trades', 'terminated_after_trade_date', 'termination_date >= trade_date',
    'the termination date must not be before the trade date');
CALL add_rule('trades', 'termination_amount_has_date', 'termination_amount IS NULL OR termination_date IS NOT NULL',
    'a termination amount needs a termination date');
CALL add_rule('trades', 'has_one_payout', 'binary_payout_pct IS NULL OR fixed_recovery_pct IS NULL',
    'give a binary payout or a fixed recovery, not both');

CREATE TABLE cds_quotes (
    date                   date NOT NULL,
    entity                 text COLLATE "C" NOT NULL,
    currency               text COLLATE "C" NOT NULL,
    seniority              text COLLATE "C" NOT NULL DEFAULT 'SNRFOR',
    doc_clause             text COLLATE "C",
    tenor                  text COLLATE "C",
    maturity_date          date,
    quote_type             text NOT NULL DEFAULT 'par_spread',
    spread_bp              float8,
    upfront_pct            float8,
    price                  float8,
    coupon_bp              float8,
    recovery_pct           float8,
    factor                 float8,
    frequency              text NOT NULL DEFAULT '3M',
    day_count              text NOT NULL DEFAULT 'ACT/360',
    calendar               text,
    pay_accrued_on_default boolean NOT NULL DEFAULT true,
    CONSTRAINT cds_quotes_key UNIQUE NULLS NOT DISTINCT (date, entity, seniority, currency, doc_clause, tenor, maturity_date)
);
CREATE INDEX ON cds_quotes (entity, date);
CREATE INDEX ON cds_quotes (entity) WHERE quote_type = 'recovery';
CREATE INDEX ON cds_quotes (date) WHERE factor IS NOT NULL;
CALL add_rule('cds_quotes', 'type_is_known', $$quote_type IN ('par_spread', 'quoted_spread', 'upfront', 'price', 'recovery')$$,
    'write par_spread, quoted_spread, upfront, price or recovery');
CALL add_rule('cds_quotes', 'has_tenor_or_maturity', $$quote_type = 'recovery' OR (tenor IS NULL) <> (maturity_date IS NULL)$$,
    'give a tenor or a maturity date, and not both');
CALL add_rule('cds_quotes', 'tenor_is_in_months', $$tenor NOT LIKE '%D' AND tenor NOT LIKE '%W'$$, 'a CDS tenor is in months or years');
CALL add_rule('cds_quotes', 'spread_is_given', $$quote_type NOT IN ('par_spread', 'quoted_spread') OR spread_bp IS NOT NULL$$,
    'a spread quote needs spread_bp; for an upfront or a price, set quote_type');
CALL add_rule('cds_quotes', 'upfront_is_given', $$quote_type <> 'upfront' OR upfront_pct IS NOT NULL$$, 'an upfront quote needs upfront_pct');
CALL add_rule('cds_quotes', 'price_is_given', $$quote_type <> 'price' OR price IS NOT NULL$$, 'a price quote needs price');
CALL add_rule('cds_quotes', 'coupon_is_given', $$quote_type NOT IN ('quoted_spread', 'upfront', 'price') OR coupon_bp IS NOT NULL$$,
    'a quoted spread, upfront or price needs the contract''s coupon_bp');
CALL add_rule('cds_quotes', 'recovery_is_given', $$quote_type <> 'recovery' OR recovery_pct IS NOT NULL$$, 'a recovery quote needs recovery_pct');
CALL add_rule('cds_quotes', 'recovery_leaves_a_loss', $$quote_type = 'recovery' OR recovery_pct <> 100$$,
    'no spread can be read at a recovery of 100; give one below it');
CALL add_rule('cds_quotes', 'factor_is_a_share', 'factor > 0 AND factor <= 1', 'an index factor is above 0 and at most 1, such as 0.99');

CREATE TABLE rate_curves (
    curve             text COLLATE "C" PRIMARY KEY,
    currency          text COLLATE "C" NOT NULL,
    family            text,
    spot_lag_days     integer NOT NULL DEFAULT 2,
    deposit_day_count text NOT NULL DEFAULT 'ACT/360',
    fixed_frequency   text NOT NULL DEFAULT '1Y',
    fixed_day_count   text NOT NULL DEFAULT 'ACT/360'
);
CALL add_rule('rate_curves', 'family_is_known', $$family IN ('overnight', 'libor', 'treasury')$$,
    'write overnight, libor or treasury, or leave it blank for a curve that only --discount chooses');

CREATE TABLE rates (
    date          date NOT NULL,
    curve         text COLLATE "C" NOT NULL CONSTRAINT rates_curve_is_known REFERENCES rate_curves,
    instrument    text COLLATE "C" NOT NULL,
    tenor         text COLLATE "C",
    maturity_date date,
    rate_pct      float8,
    coupon_pct    float8,
    price         float8,
    spot_lag_days integer,
    day_count     text,
    frequency     text,
    CONSTRAINT rates_key UNIQUE NULLS NOT DISTINCT (date, curve, instrument, tenor, maturity_date)
);
COMMENT ON CONSTRAINT rates_curve_is_known ON rates IS
    'no such curve; use one that the table rate_curves lists, such as USD-SOFR, or import its conventions there first';
CALL add_rule('rates', 'instrument_is_known',
    $$instrument IN ('deposit', 'swap', 'ois', 'bill', 'bond', 'par_yield', 'zero', 'discount_factor')$$,
    'write deposit, swap, ois, bill, bond, par_yield, zero or discount_factor');
CALL add_rule('rates', 'has_tenor_or_maturity', '(tenor IS NULL) <> (maturity_date IS NULL)', 'give a tenor or a maturity date, and not both');
CALL add_rule('rates', 'tenor_is_positive', $$tenor <> '0M'$$, 'a rate needs a tenor above zero');
CALL add_rule('rates', 'rate_is_given', $$instrument IN ('bond', 'discount_factor') OR rate_pct IS NOT NULL$$, 'this instrument needs rate_pct');
CALL add_rule('rates', 'bond_is_complete', $$instrument <> 'bond' OR coupon_pct IS NOT NULL AND coalesce(price, 0) > 0$$,
    'a bond needs coupon_pct and a clean price above 0');
CALL add_rule('rates', 'factor_is_given', $$instrument <> 'discount_factor' OR coalesce(price, 0) > 0 AND price < 5$$,
    'a discount factor goes in price, as a number such as 0.97');

CREATE TABLE bond_quotes (
    date            date NOT NULL,
    entity          text COLLATE "C" NOT NULL,
    currency        text COLLATE "C" NOT NULL,
    bond_id         text COLLATE "C" NOT NULL,
    maturity_date   date NOT NULL,
    seniority       text COLLATE "C" NOT NULL DEFAULT 'SNRFOR',
    kind            text NOT NULL DEFAULT 'fixed',
    coupon_pct      float8,
    margin_bp       float8,
    frequency       text,
    day_count       text,
    price           float8,
    yield_pct       float8,
    asset_swap_bp   float8,
    repo_special_bp float8,
    recovery_pct    float8,
    PRIMARY KEY (date, bond_id)
);
CALL add_rule('bond_quotes', 'kind_is_known', $$kind IN ('fixed', 'floater', 'asset_swap')$$, 'write fixed, floater or asset_swap');
CALL add_rule('bond_quotes', 'fixed_is_complete', $$kind <> 'fixed' OR coupon_pct IS NOT NULL AND coalesce(price, yield_pct) IS NOT NULL$$,
    'a fixed bond needs coupon_pct, and price or yield_pct');
CALL add_rule('bond_quotes', 'floater_is_complete', $$kind <> 'floater' OR margin_bp IS NOT NULL AND price IS NOT NULL$$,
    'a floater needs margin_bp and price');
CALL add_rule('bond_quotes', 'asset_swap_is_complete', $$kind <> 'asset_swap' OR coupon_pct IS NOT NULL AND asset_swap_bp IS NOT NULL$$,
    'an asset swap needs coupon_pct and asset_swap_bp');
CALL add_rule('bond_quotes', 'recovery_leaves_a_loss', 'recovery_pct <> 100', 'no price can be read at a recovery of 100; give one below it');

CREATE TABLE entities (
    entity       text COLLATE "C" PRIMARY KEY,
    name         text,
    red_code     text,
    sector       text,
    region       text,
    rating       text,
    is_financial boolean,
    proxy_entity text,
    is_index     boolean
);
CALL add_rule('entities', 'proxy_is_another', 'proxy_entity <> entity', 'a name cannot be its own proxy');

CREATE TABLE index_members (
    index      text COLLATE "C",
    entity     text COLLATE "C",
    weight_pct float8 NOT NULL,
    seniority  text NOT NULL DEFAULT 'SNRFOR',
    PRIMARY KEY (index, entity)
);
CALL add_rule('index_members', 'member_is_another', 'index <> entity', 'an index cannot be its own member');

CREATE TABLE credit_events (
    entity             text COLLATE "C" NOT NULL,
    determination_date date NOT NULL,
    seniority          text COLLATE "C",
    doc_clauses        text,
    announced_date     date,
    auction_date       date,
    final_price        float8,
    settlement_date    date,
    CONSTRAINT credit_events_key UNIQUE NULLS NOT DISTINCT (entity, seniority, determination_date)
);
CALL add_rule('credit_events', 'clauses_are_known', $$doc_clauses ~ '^(CR|MR|MM|XR)(14)?([+,;| ]+(CR|MR|MM|XR)(14)?)*$'$$,
    'list doc clauses joined by +, such as CR14+MM14');
CALL add_rule('credit_events', 'announced_after_determination', 'announced_date >= determination_date',
    'the announcement must not be before the determination date');
CALL add_rule('credit_events', 'auction_after_announcement', 'auction_date >= coalesce(announced_date, determination_date)',
    'the auction must not be before the determination or its announcement');
CALL add_rule('credit_events', 'settled_after_auction', 'settlement_date >= coalesce(auction_date, announced_date, determination_date)',
    'settlement must not be before the determination, the announcement or the auction');
CALL add_rule('credit_events', 'final_price_has_auction', 'final_price IS NULL OR auction_date IS NOT NULL',
    'a final price needs auction_date, the day from which it is known');

CREATE TABLE fx_rates (
    date     date,
    base     text COLLATE "C",
    currency text COLLATE "C",
    rate     float8 NOT NULL,
    PRIMARY KEY (date, base, currency)
);
CALL add_rule('fx_rates', 'currencies_differ', 'base <> currency OR rate = 1', 'a currency is worth exactly 1 of itself');
CALL add_rule('fx_rates', 'rate_is_positive', 'rate > 1e-9 AND rate < 1e9', 'give the units of currency for one of base, above 0');

CREATE TABLE overrides (
    date       date,
    trade_id   text COLLATE "C",
    mtm        numeric(20, 2) NOT NULL,
    reason     text NOT NULL,
    entered_by text NOT NULL,
    PRIMARY KEY (date, trade_id)
);
CALL add_rule('overrides', 'has_reason', $$btrim(reason) <> ''$$, 'say why the mark is overridden');

CREATE TABLE equity_prices (
    date       date,
    entity     text COLLATE "C",
    market_cap float8 NOT NULL,
    PRIMARY KEY (date, entity)
);

CREATE TABLE balance_sheets (
    entity            text COLLATE "C",
    period_end        date,
    published_date    date,
    short_term_debt   float8 NOT NULL,
    long_term_debt    float8 NOT NULL,
    other_liabilities float8 NOT NULL,
    total_assets      float8 NOT NULL,
    PRIMARY KEY (entity, period_end, published_date)
);
CALL add_rule('balance_sheets', 'published_after_period', 'published_date >= period_end', 'a balance sheet cannot be published before its period ends');

CREATE TABLE macro (
    date          date PRIMARY KEY,
    index_level   float8 NOT NULL,
    bill_rate_pct float8 NOT NULL
);

-- A column has the same rule in every table that has it. PostgreSQL sorts NaN above every number, so an upper bound refuses it.
-- +goose StatementBegin
DO $do$
DECLARE
    inputs text[] := '{trades, cds_quotes, rate_curves, rates, bond_quotes, entities, index_members, credit_events, fx_rates,
                       overrides, equity_prices, balance_sheets, macro}';
    input text;
    rule record;
BEGIN
    FOREACH input IN ARRAY inputs LOOP
        FOR rule IN
            SELECT attname, condition, remedy
            FROM pg_attribute JOIN (VALUES
                ('^(trade_id|book|counterparty|entity|index|bond_id|curve|entered_by)$',
                    $$%1$I <> '' AND octet_length(%1$I) <= 500$$, 'give a name of 1 to 500 bytes'),
                ('^(currency|base)$', $$%I ~ '^[A-Z]{3}$'$$, 'write a three-letter code in capitals, such as USD'),
                ('^seniority$', $$%I IN ('SNRFOR', 'SNRLAC', 'SUBLT2', 'SECDOM', 'JRSUBUT2', 'PREFT1', 'LIEN1', 'LIEN2', 'LIEN3')$$,
                    'write SNRFOR, SNRLAC, SUBLT2, SECDOM, JRSUBUT2, PREFT1, LIEN1, LIEN2 or LIEN3'),
                ('^doc_clause$', $$%I IN ('CR', 'MR', 'MM', 'XR', 'CR14', 'MR14', 'MM14', 'XR14')$$,
                    'write CR, MR, MM or XR, with 14 after it for the 2014 definitions'),
                ('date$|^period_end$', $$%I BETWEEN '1950-01-01' AND '2199-12-31'$$, 'give a date from 1950 to 2199'),
                ('^tenor$', $$CASE WHEN %1$I IN ('5Y', '1Y', '3Y', '7Y', '10Y', '6M', '2Y', '4Y', '0M') THEN true
                    WHEN %1$I !~ '^[1-9][0-9]{0,2}[DWMY]$' THEN false
                    ELSE CASE right(%1$I, 1) WHEN 'D' THEN left(%1$I, -1)::int %% 7 <> 0 WHEN 'W' THEN left(%1$I, -1)::int <= 520
                        WHEN 'M' THEN left(%1$I, -1)::int %% 12 <> 0 WHEN 'Y' THEN left(%1$I, -1)::int <= 100 END END$$,
                    'write a tenor in its largest whole unit, such as 6M, 1Y or 18M, up to 100Y'),
                ('frequency$', $$%I IN ('3M', '6M', '1Y', '12M', '1M', '2M', '4M')$$, 'write 1M, 2M, 3M, 4M, 6M or 1Y'),
                ('day_count$', $$%I IN ('ACT/360', 'ACT/365F', '30/360', 'ACT/ACT')$$, 'write ACT/360, ACT/365F, 30/360 or ACT/ACT'),
                ('^calendar$', $$%I ~ '^(NONE|(US|GB|TARGET|JP)(\+(US|GB|TARGET|JP))*)$'$$,
                    'write US, GB, TARGET or JP, several joined by +, NONE, or nothing for weekends only'),
                ('^spot_lag_days$', '%I BETWEEN 0 AND 10', 'give the weekdays from the date to spot, 0 to 10'),
                ('^(spread|coupon)_bp$', '%I BETWEEN 0 AND 1e6', 'give basis points from 0 to 1,000,000'),
                ('^(margin|asset_swap|repo_special)_bp$', '%I BETWEEN -1e4 AND 1e6', 'give basis points from -10,000 to 1,000,000'),
                ('(recovery|payout|coupon|weight)_pct$|^final_price$', '%I BETWEEN 0 AND 100', 'give a percentage from 0 to 100'),
                ('(rate|yield)_pct$', '%I BETWEEN -50 AND 1000', 'give a percentage from -50 to 1,000'),
                ('^upfront_pct$', '%I BETWEEN -1000 AND 100', 'give points of notional, at most 100'),
                ('^price$', '%1$I >= 0 AND %1$I <= 1100', 'give a price per 100 of face value'),
                ('_amount$|^mtm$', '%I BETWEEN -1e15 AND 1e15', 'give an amount below 1e15'),
                ('^market_cap$|_debt$|^other_liabilities$', '%I BETWEEN 0 AND 1e30', 'give an amount that is not negative'),
                ('^(total_assets|index_level)$', '%1$I > 0 AND %1$I <= 1e30', 'give a number above 0')
            ) AS rules (columns, condition, remedy) ON attname ~ columns
            WHERE attrelid = input::regclass AND attnum > 0
        LOOP
            CALL add_rule(input, rule.attname || '_is_valid', format(rule.condition, rule.attname), rule.remedy);
        END LOOP;
        CALL keep_versions(input);
    END LOOP;
END $do$;
-- +goose StatementEnd

CREATE INDEX ON trades_history (trade_id);

-- ISDA's files call the sterling and yen day count ACT/365, but its library reads that as ACT/ACT, and its test grids need it so.
INSERT INTO rate_curves VALUES
    ('USD-SOFR',     'USD', 'overnight', 2, 'ACT/360', '1Y', 'ACT/360'),
    ('EUR-ESTR',     'EUR', 'overnight', 2, 'ACT/360', '1Y', 'ACT/360'),
    ('CHF-SARON',    'CHF', 'overnight', 2, 'ACT/360', '1Y', 'ACT/360'),
    ('GBP-SONIA',    'GBP', 'overnight', 0, 'ACT/ACT', '1Y', 'ACT/ACT'),
    ('JPY-TONA',     'JPY', 'overnight', 2, 'ACT/ACT', '1Y', 'ACT/ACT'),
    ('USD-LIBOR',    'USD', 'libor',     2, 'ACT/360', '6M', '30/360'),
    ('EUR-EURIBOR',  'EUR', 'libor',     2, 'ACT/360', '1Y', '30/360'),
    ('CHF-LIBOR',    'CHF', 'libor',     2, 'ACT/360', '1Y', '30/360'),
    ('GBP-LIBOR',    'GBP', 'libor',     0, 'ACT/ACT', '6M', 'ACT/ACT'),
    ('JPY-LIBOR',    'JPY', 'libor',     2, 'ACT/360', '6M', 'ACT/ACT'),
    ('USD-TREASURY', 'USD', 'treasury',  2, 'ACT/360', '6M', '30/360');

CREATE TABLE imports (
    import_id   bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    imported_at timestamptz NOT NULL DEFAULT transaction_timestamp(),
    imported_by text NOT NULL DEFAULT session_user,
    revision    bigint DEFAULT current_revision(),
    file        text NOT NULL,
    sha256      text NOT NULL,
    format      text NOT NULL,
    kind        text NOT NULL,
    added       bigint NOT NULL,
    changed     bigint NOT NULL,
    unchanged   bigint NOT NULL,
    rejected    bigint NOT NULL
);
COMMENT ON TABLE imports IS 'One row for each file imported and each input table that it filled.';
CALL forbid('UPDATE OR DELETE OR TRUNCATE', 'imports', 'it is the record of where inputs came from');
