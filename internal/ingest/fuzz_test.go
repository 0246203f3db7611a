package ingest

import (
	"io"
	"testing"
)

// readSoundly takes a file as far as COPY. Whatever is wrong with it must come out as a Problem.
func readSoundly(t *testing.T, text string) {
	t.Helper()
	file, options := FromBytes("f", []byte(text)), Options{Party: "a", Set: list("book=B", "counterparty=C", "coupon_bp=500")}
	var result Result
	tables, err := result.recognise(file, options)
	if err != nil || len(tables) == 0 && result.Problems.Count == 0 {
		t.Fatalf("%d tables, no problem, and the error %v", len(tables), err)
	}
	for _, table := range tables {
		sink := &Sink{findings: &findings{badLines: map[int]string{}}, kind: table.Kind, out: io.Discard}
		if err := table.Scan(sink); result.keep(err) != nil {
			t.Fatalf("an error that is no Problem: %v", err)
		} else if err != nil {
			continue
		}
		if err := writeRejects(io.Discard, table.original, sink.badLines); err != nil {
			t.Fatalf("the bad rows of a table that was read cannot be written: %v", err)
		}
	}
	if _, result, err := ReadStatement(file, Options{}); err != nil && result.Problems.Count == 0 {
		t.Fatalf("as a statement, an error that is no Problem: %v", err)
	}
}

func FuzzFile(f *testing.F) {
	for _, seed := range []string{
		tradesHeader + trade("T1", `B,"1,000.5",1%,15/01/2026,20-Dec-30`) + "Total,,,,,,5,,,", "Date;Ticker;Ccy;1Y;5Y\n15.06.2026;A;USD;#N/A;85,5",
		"Title\nYour Ref\tMTM (USD)\nT1\t(5)", markitNames, markitIndex, treasuryFile, ecbFile, strataFile, zipped("a.csv", ecbFile),
	} {
		f.Add(seed)
	}
	f.Fuzz(readSoundly)
}

func FuzzVendorXML(f *testing.F) {
	for _, seed := range []string{liborCurve, overnightCurve, confirmationXML, edited(confirmationXML, "firstPeriodStartDate>", "firstPaymentDate>")} {
		f.Add(seed)
	}
	f.Fuzz(readSoundly)
}
