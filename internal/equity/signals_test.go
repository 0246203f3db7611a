package equity

import (
	"strings"
	"testing"
)

func panickingFit() Signal { panic("a bug") }

func TestARecoveredPanicKeepsItsStack(t *testing.T) {
	signal := fitOrRecover("ACME", panickingFit)
	if signal.Entity != "ACME" || signal.Status != Faulted || !strings.Contains(signal.Reason, "a bug") {
		t.Errorf("got %s for %q: %s", signal.Status, signal.Entity, signal.Reason)
	}
	if !strings.Contains(signal.Stack, "panickingFit") {
		t.Errorf("the stack does not show where the panic began:\n%s", signal.Stack)
	}
}
