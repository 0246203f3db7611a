package formats

import "testing"

func TestISDAsOvernightFileForAUDFillsTheBuiltInCurve(t *testing.T) {
	if got := isdaCurveName("AUD", "overnight"); got != "AUD-AONIA" {
		t.Errorf("got %s", got)
	}
}
