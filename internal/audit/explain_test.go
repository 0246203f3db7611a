package audit

import (
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
)

func TestExplainShowsEveryColumnOfATrade(t *testing.T) {
	shown := strings.Fields(strings.ReplaceAll(termColumns, ",", " "))
	for _, column := range ingest.Trades.Columns {
		if !slices.Contains(shown, column.Name) {
			t.Errorf("termColumns lacks %s", column.Name)
		}
	}
}
