package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

var consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")

// The page's commands are run in order, and each must print the lines that stand under it.
func TestTheFirstWeekGoesAsTheManualSays(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../docs/first-week.md")
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	s := site{pgtest.Empty(t), t}
	const setUp = `cd "$0"; export EODMTM_REPORT_CURRENCY=USD EODMTM_LOG_FORMAT=text; `
	var last process
	for _, block := range consoleBlock.FindAllSubmatch(page, -1) {
		for line := range strings.Lines(string(block[1])) {
			command, isCommand := strings.CutPrefix(line, "$ ")
			switch {
			case !isCommand:
				if !strings.Contains(last.said.String(), strings.TrimSpace(line)) {
					t.Errorf("%q is not in:\n%s", line, last.said)
				}
			case strings.HasPrefix(command, "eodmtm backup"):
				s.backup()
			default:
				want := exitDone
				if strings.Contains(command, "# exits with 3") {
					want = exitAttention
				}
				last = s.launch("sh", "-c", setUp+command, folder)
				s.expectEnd(last, want, "")
			}
		}
	}
	s.Expect("SELECT count(*), count(signed_by) FROM runs", "6|1")
}
