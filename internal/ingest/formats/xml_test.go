package formats_test

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

// The samples' date, 2026-06-15, is a Monday.
func TestISDARateCurves(t *testing.T) {
	t.Parallel()
	liborCurve := ingesttest.ReadFile(t, "testdata/isda_libor.xml")
	overnightCurve := ingesttest.ReadFile(t, "testdata/isda_overnight.xml")
	libor := []string{
		"2026-06-15 USD-LIBOR deposit 6M 3.61 2 ACT/360",
		"2026-06-15 USD-LIBOR swap 5Y -0.125 2 30/360 6M",
	}
	const columns = "date, curve, instrument, tenor, rate_pct, spot_lag_days, day_count, frequency"
	ingesttest.Check(t, "rates", columns, map[string]ingesttest.Case{
		"libor": {
			File: liborCurve,
			Rows: libor,
		},
		"overnight, zipped with a notice": {
			File:     ingesttest.Zipped("notice.txt", "Terms of use apply.", "curve.xml", overnightCurve),
			Rows:     []string{"2026-06-15 GBP-SONIA ois 1Y 4.1 0 ACT/ACT 1Y"},
			Warnings: []string{"f1[notice.txt]: not read"},
		},
		"a new currency and its own conventions": {
			File: edited(liborCurve,
				"USD", "SEK",
				"2026-06-17", "2026-06-16",
				"<fixedpaymentfrequency>6M", "<fixedpaymentfrequency>1Y"),
			Rows: []string{
				"2026-06-15 SEK-LIBOR deposit 6M 3.61 1 ACT/360",
				"2026-06-15 SEK-LIBOR swap 5Y -0.125 1 30/360 1Y",
			},
		},
		"holidays": {
			File:     edited(liborCurve, "none", "TYO"),
			Rows:     libor,
			Warnings: []string{"skip only weekends and ISDA's list"},
		},
		"another rule": {
			File:     edited(liborCurve, ">M<", ">F<"),
			Problems: []string{"only M, modified following"},
		},
		"a bad rate": {
			File:     edited(liborCurve, "0.0361", "3.61%"),
			Problems: []string{`line 4, column parrate, value "3.61%": not a number`},
		},
		"an unknown block": {
			File:     edited(liborCurve, "swaps>", "futures>"),
			Problems: []string{"some outside deposits, swaps and ois"},
		},
		"a far spot date": {
			File:     edited(liborCurve, "2026-06-17", "2026-08-17"),
			Problems: []string{"column spotdate"},
		},
		"cut short": {
			File:     liborCurve[:len(liborCurve)-30],
			Problems: []string{"fetch the file again"},
		},
		"an error page": {
			File:     "<html><body>Not found</body></html>",
			Problems: []string{"a web page without a table"},
		},
	})
}

// nameTerms is the reference entity of the sample confirmation, and indexTerms an index to put in its place.
const (
	nameTerms = "<referenceInformation><referenceEntity>" +
		"<entityName>Acme Corp</entityName><entityId>0A1B2C</entityId>" +
		"</referenceEntity></referenceInformation>"
	indexTerms = "<indexReferenceInformation>" +
		"<indexName>IDX.IG</indexName><indexSeries>45</indexSeries>" +
		"</indexReferenceInformation>"
)

func as(party string) ingest.Options {
	return ingest.Options{Party: party, Set: []string{"book=B"}}
}

func TestFpMLConfirmations(t *testing.T) {
	t.Parallel()
	confirmationXML := ingesttest.ReadFile(t, "testdata/fpml.xml")
	const terms = " USD 7000000.00 85 2026-01-15 2025-12-22 2030-12-20 6M ACT/365F GB MR"
	const bought = "A-1 B-9 BIRCH buy -1250.50 "
	const fixedRecovery = "<cashSettlementTerms><recoveryFactor>0.35</recoveryFactor></cashSettlementTerms>"
	const columns = "trade_id, their_trade_id, counterparty, side, upfront_amount, entity, currency, notional, " +
		"coupon_bp, trade_date, effective_date, maturity_date, frequency, day_count, calendar, doc_clause, " +
		"fixed_recovery_pct"
	ingesttest.Check(t, "trades", columns, map[string]ingesttest.Case{
		"the buyer, by name": {
			File:    confirmationXML,
			Options: as("alder"),
			Rows:    []string{bought + "Acme Corp" + terms},
		},
		"the seller, by id": {
			File:    confirmationXML,
			Options: as("b"),
			Rows:    []string{"B-9 A-1 ALDER sell 1250.50 Acme Corp" + terms},
		},
		"an index": {
			File:    edited(confirmationXML, nameTerms, indexTerms),
			Options: as("a"),
			Rows:    []string{bought + "IDX.IG.45" + terms},
		},
		"a fixed recovery": {
			File:    edited(confirmationXML, "</protectionTerms>", "</protectionTerms>"+fixedRecovery),
			Options: as("a"),
			Rows:    []string{bought + "Acme Corp" + terms + " 35"},
		},
		"a tranche": {
			File: edited(confirmationXML,
				nameTerms, edited(indexTerms, "<indexSeries>", "<tranche/><indexSeries>")),
			Options:  as("a"),
			Warnings: []string{"another product, an index tranche, left out"},
		},
		"a rate swap": {
			File:     edited(confirmationXML, "creditDefaultSwap>", "swap>"),
			Options:  as("a"),
			Warnings: []string{"another product, swap, left out"},
		},
		"no party": {
			File:     confirmationXML,
			Options:  as(""),
			Problems: []string{"give --party one of: ALDER, BIRCH"},
		},
		"no book": {
			File:     confirmationXML,
			Options:  ingest.Options{Party: "a"},
			Problems: []string{"--set book=NAME"},
		},
		"a single fee": {
			File:     edited(confirmationXML, "<feeLeg>", "<feeLeg><singlePayment/>"),
			Options:  as("a"),
			Problems: []string{"only a running coupon"},
		},
		"a foreign fee": {
			File:     edited(confirmationXML, "USD</currency><amount>1250", "EUR</currency><amount>1250"),
			Options:  as("a"),
			Problems: []string{"not in the trade's currency"},
		},
		"an unsure payer": {
			File:     edited(confirmationXML, `<payerPartyReference href="a"/>`, ""),
			Options:  as("a"),
			Problems: []string{"neither side"},
		},
	})
}

func TestFpMLFindsItsEntityByREDCode(t *testing.T) {
	t.Parallel()
	confirmationXML := ingesttest.ReadFile(t, "testdata/fpml.xml")
	const entities = "entity,red_code\nACME,0A1B2C\n"
	for name, imports := range map[string][][]string{
		"stored before":      {{entities}, {confirmationXML}},
		"in the same import": {{confirmationXML, entities}},
	} {
		t.Run(name, func(t *testing.T) {
			db := pgtest.New(t)
			for _, files := range imports {
				ingesttest.MustImport(t, db, as("a"), files...)
			}
			db.Expect("SELECT entity FROM trades", "ACME")
		})
	}
}
