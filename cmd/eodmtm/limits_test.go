package main

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func limitsOf(t *testing.T, flags ...string) (market.Limits, error) {
	t.Helper()
	var line commandLine
	if _, err := newParser(&line).Parse(append([]string{"run"}, flags...)); err != nil {
		t.Fatal(err)
	}
	request, err := line.Run.request()
	return request.Settings.Limits, err
}

func TestEachLimitHasItsFlag(t *testing.T) {
	t.Parallel()
	type limits = market.Limits
	if got, err := limitsOf(t); err != nil || got != market.DefaultLimits {
		t.Errorf("without flags: got %+v, %v", got, err)
	}
	for flag, set := range map[string]func(*limits){
		"--max-basis-bp":            func(l *limits) { l.BasisBP = 7 },
		"--max-move-pct":            func(l *limits) { l.MovePct = 7 },
		"--max-unchanged-days":      func(l *limits) { l.UnchangedDays = 7 },
		"--implausible-move-ratio":  func(l *limits) { l.ImplausibleRatio = 7 },
		"--implausible-move-bp":     func(l *limits) { l.ImplausibleBP = 7 },
		"--implausible-tight-ratio": func(l *limits) { l.ImplausibleTightRatio = 7 },
		"--implausible-tight-bp":    func(l *limits) { l.ImplausibleTightBP = 7 },
		"--max-tenors-lost-pct":     func(l *limits) { l.TenorsLostPct = 7 },
		"--max-rate-move-bp":        func(l *limits) { l.RateMoveBP = 7 },
		"--implausible-rate-bp":     func(l *limits) { l.ImplausibleRateBP = 7 },
		"--max-fx-move-pct":         func(l *limits) { l.FXMovePct = 7 },
		"--implausible-fx-pct":      func(l *limits) { l.ImplausibleFXPct = 7 },
		"--max-fx-route-gap-pct":    func(l *limits) { l.FXRouteGapPct = 7 },
		"--min-spread-bp":           func(l *limits) { l.LowestSpreadBP = 7 },
		"--min-rate-pct":            func(l *limits) { l.LowestRatePct = 7 },
		"--max-coupon-bp":           func(l *limits) { l.HighestCouponBP = 7 },
	} {
		want := market.DefaultLimits
		set(&want)
		if got, err := limitsOf(t, flag+"=7"); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", flag, got, err)
		}
		if _, err := limitsOf(t, flag+"=-1"); exitCodeOf(err) != exitUsage {
			t.Errorf("%s=-1: got %v", flag, err)
		}
	}
}

func TestWhatChangesADatesMarket(t *testing.T) {
	t.Parallel()
	s := newSite(t, pgtest.New(t), 10)
	const addFX = "INSERT INTO fx_rates (date, base, currency, rate) VALUES ($1, 'EUR', 'USD', 1.1)"
	const addBond = `
		INSERT INTO bond_quotes (date, entity, currency, bond_id, maturity_date, coupon_pct, price)
		VALUES ($1, 'N1', 'USD', 'B1', '2031-06-20', 5, 99)`
	for _, step := range []struct {
		date, statement string
		isChange        bool
	}{
		{tue, "UPDATE cds_quotes SET spread_bp = spread_bp + 1 WHERE date = $1", false},
		{mon, "UPDATE cds_quotes SET spread_bp = spread_bp WHERE date = $1", false},
		{mon, "UPDATE trades SET their_trade_id = trade_id WHERE trade_date < $1", false},
		{mon, "UPDATE cds_quotes SET spread_bp = spread_bp + 1 WHERE date = $1", true},
		{mon, "UPDATE rates SET rate_pct = 4.01 WHERE date = $1", true},
		{mon, addFX, true},
		{mon, "DELETE FROM fx_rates WHERE date = $1", true},
		{mon, addBond, true},
		{mon, "UPDATE bond_quotes SET date = date + 1 WHERE date = $1", true},
	} {
		s.Exec(step.statement, step.date)
		if !step.isChange {
			s.expectEnd(s.start("status", "--date", mon), exitDone, `"ready"`)
			continue
		}
		s.expectEnd(s.start("status", "--date", mon), exitAttention, `"market_changed":true`)
		s.expectEnd(s.start("signoff", "--date", mon, "--by", "ops"), exitFailed, "have changed since its run")
		s.must("run", "--date", mon)
	}
	s.must("signoff", "--date", mon, "--by", "ops")
}
