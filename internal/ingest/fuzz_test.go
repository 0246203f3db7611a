package ingest_test

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
)

func vendorSample(f *testing.F, name string) string {
	return ingesttest.ReadFile(f, "formats/testdata/"+name)
}

func FuzzFile(f *testing.F) {
	f.Add(tradesHeader + trade("T1", `B,"1,000.5",1%,15/01/2026,20-Dec-30`) + "Total,,,,,,5,,,")
	f.Add("Date;Ticker;Ccy;1Y;5Y\n15.06.2026;A;USD;#N/A;85,5")
	f.Add("Title\nYour Ref\tMTM (USD)\nT1\t(5)")
	for _, name := range []string{"markit.csv", "markit_index.csv", "treasury.csv", "ecb.csv", "strata.csv"} {
		f.Add(vendorSample(f, name))
	}
	f.Add(vendorSample(f, "clearing.csv"))
	f.Add("<table><tr><th>Date<th>Ticker<th>Ccy<th>5Y<tr><td rowspan=2>26/01/15<td>A<td>USD<td>$-<tr><td>Net</table>")
	f.Add(ingesttest.Zipped("a.csv", vendorSample(f, "ecb.csv")))
	f.Fuzz(ingest.ReadSoundly)
}

func FuzzVendorXML(f *testing.F) {
	for _, name := range []string{"isda_libor.xml", "isda_overnight.xml", "fpml.xml"} {
		f.Add(vendorSample(f, name))
	}
	f.Add(edited(vendorSample(f, "fpml.xml"), "firstPeriodStartDate>", "firstPaymentDate>"))
	f.Fuzz(ingest.ReadSoundly)
}
