package formats_test

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestClearingHousePrices(t *testing.T) {
	t.Parallel()
	file := ingesttest.ReadFile(t, "testdata/clearing.csv")
	const columns = "entity, seniority, currency, doc_clause, coupon_bp, maturity_date, quote_type, price"
	const cedar = "CED.AR SUBLT2 EUR MM14 500 2029-06-20 price 98.75"
	ingesttest.Check(t, "cds_quotes", columns, map[string]ingesttest.Case{
		"nearest par": {
			File:     file,
			Rows:     []string{"ALDER SNRFOR USD XR14 100 2031-06-20 price 95.26", cedar},
			Warnings: []string{"line 2: left out, since another coupon", "line 5: not a single name's"},
		},
		"a gap is not nearest": {
			File:     edited(file, "95.26", ""),
			Rows:     []string{"ALDER SNRFOR USD XR14 500 2031-06-20 price 112.5", cedar},
			Warnings: []string{"a gap", "line 5"},
		},
		"a damaged name": {File: edited(file, "2029-06-20", "2029-06"), Problems: []string{"not a contract's name"}},
	})

	db := pgtest.New(t)
	ingesttest.MustImport(t, db, ingest.Options{}, "entity,name,sector\nALDER,Alder,Energy", file)
	db.Expect("SELECT concat_ws(' ', entity, name, sector, is_index) FROM entities ORDER BY 1",
		"ALDER Alder Energy f", "CED.AR f")
}

func TestAnExtraColumnInAnOfficialFile(t *testing.T) {
	t.Parallel()
	const treasury = "Date,1 Mo,5 Yr,Comment\n2026-06-15,3.7,3.9,x"
	ingesttest.Check(t, "cds_quotes", "entity", map[string]ingesttest.Case{
		"Treasury": {File: treasury, Problems: []string{"--map 'Comment='"}},
		"ECB":      {File: "Date,USD,JPY,Checked by\n2026-06-15,1.1,170,x", Problems: []string{"--map 'Checked by='"}},
		"a name's quotes": {
			File:    "Date,1 Yr,5 Yr\n2026-06-15,60,",
			Options: ingest.Options{Set: []string{" entity = ACME", "currency=USD"}, Map: []string{"tenors=spread_bp"}},
			Rows:    []string{"ACME"},
		},
	})
}

func TestAnISDACurveAtLocalMidnight(t *testing.T) {
	t.Parallel()
	curve := func(asOf string) string {
		return "<interestRateCurve><effectiveasof>" + asOf + "</effectiveasof><currency>AUD</currency><ois>" +
			"<fixeddaycountconvention>ACT/365</fixeddaycountconvention><spotdate>2026-06-16</spotdate>" +
			"<fixedpaymentfrequency>1Y</fixedpaymentfrequency>" +
			"<curvepoint><tenor>1Y</tenor><parrate>0.04</parrate></curvepoint></ois></interestRateCurve>"
	}
	cases := make(map[string]ingesttest.Case)
	for _, asOf := range []string{
		"2026-06-15", "2026-06-14T12:00:00Z", "2026-06-14T14:00:00.000+00:00", "2026-06-15T11:59:59Z",
		"2026-06-15T17:00:00+10:00",
	} {
		cases[asOf] = ingesttest.Case{File: curve(asOf), Rows: []string{"2026-06-15 AUD-AONIA 1"}}
	}
	ingesttest.Check(t, "rates", "date, curve, spot_lag_days", cases)
	pgtest.New(t).Expect("SELECT spot_lag_days, fixed_day_count FROM rate_curves WHERE currency = 'AUD'", "1|ACT/ACT")
}

func TestFpMLsFirstPayment(t *testing.T) {
	t.Parallel()
	firstOn := func(date string) string {
		return edited(ingesttest.ReadFile(t, "testdata/fpml.xml"),
			"</firstPeriodStartDate>", "</firstPeriodStartDate><firstPaymentDate>"+date+"</firstPaymentDate>")
	}
	ingesttest.Check(t, "trades", "first_coupon_date", map[string]ingesttest.Case{
		"long": {File: firstOn("2026-12-20"), Options: as("a"), Rows: []string{"2026-12-20"}},
		"off the schedule": {
			File:     firstOn("2026-07-01"),
			Options:  as("a"),
			Rows:     []string{"2026-07-01"},
			Warnings: []string{"its first is on 2026-12-20"},
		},
	})
}
