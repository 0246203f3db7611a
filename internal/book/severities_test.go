package book

import (
	"strings"
	"testing"
)

func TestASettingMovesOnlyItsCode(t *testing.T) {
	severities, err := ParseSeverities([]string{"bad_event=error", "Stale_Quotes = ERROR", "bad_event=warning"})
	if err != nil {
		t.Fatal(err)
	}
	for exception, want := range map[*Exception]Severity{
		Warnf(StaleQuotes, "", "raised"): Error,
		Errorf(BadEvent, "", "lowered"):  Warning,
		Errorf(NoCurve, "", "left"):      Error,
		Warnf(LargeMove, "", "left"):     Warning,
	} {
		severities.Apply(exception)
		if exception.Severity != want {
			t.Errorf("%s: got %s, want %s", exception.Code, exception.Severity, want)
		}
	}
}

func TestABadSeverityIsRefused(t *testing.T) {
	for setting, cause := range map[string]string{
		"stale=error":        "not an exception code",
		"stale_quotes":       "gives no level",
		"stale_quotes=fatal": "gives no level",
		"no_curve=warning":   "costs a trade its mark",
	} {
		if _, err := ParseSeverities([]string{setting}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", setting, err, cause)
		}
	}
}
