package book

import (
	"bytes"
	"os"
	"regexp"
	"testing"
)

func TestTheRunbookHasEveryCode(t *testing.T) {
	source, sourceErr := os.ReadFile("exception.go")
	runbook, runbookErr := os.ReadFile("../../docs/runbook.md")
	codes := regexp.MustCompile(`Code = "(\w+)"`).FindAllSubmatch(source, -1)
	if sourceErr != nil || runbookErr != nil || len(codes) == 0 {
		t.Fatal(sourceErr, runbookErr)
	}
	for _, code := range codes {
		if !bytes.Contains(runbook, []byte("`"+string(code[1])+"`")) {
			t.Errorf("docs/runbook.md lacks %s", code[1])
		}
	}
}
