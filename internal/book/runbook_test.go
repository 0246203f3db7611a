package book

import (
	"os"
	"strings"
	"testing"
)

func TestTheRunbookHasEveryCode(t *testing.T) {
	runbook, err := os.ReadFile("../../docs/runbook.md")
	if err != nil || len(Codes) == 0 {
		t.Fatal(err)
	}
	for _, code := range Codes {
		if !strings.Contains(string(runbook), "`"+string(code)+"`") {
			t.Errorf("docs/runbook.md lacks %s", code)
		}
	}
}
