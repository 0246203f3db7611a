package export

import (
	"strings"
	"testing"
)

func TestControlCharactersDoNotReachATerminal(t *testing.T) {
	const text = "a\x1b[2J\u009bb"
	for _, c := range []struct {
		output Output
		want   string
	}{
		{Output{Format: CSV}, text},
		{Output{Format: CSV, IsTerminal: true}, `a\u001b[2J\u009bb`},
		{Output{Format: JSON, IsTerminal: true}, `"a\u001b[2J\u009bb"`},
	} {
		var out strings.Builder
		c.output.Writer = &out
		table := c.output.newWriter("marks", []column{{name: "book"}})
		if err := table.writeRow([][]byte{[]byte(text)}); err != nil {
			t.Fatal(err)
		}
		if err := table.close(); err != nil || !strings.Contains(out.String(), c.want) {
			t.Errorf("%s: got %q, want %q in it (%v)", c.output.Format, out.String(), c.want, err)
		}
	}
}
