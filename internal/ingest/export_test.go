package ingest

import (
	"io"
	"testing"
)

// ReadSoundly takes a file as far as COPY, without a database. Whatever is wrong with it must come out as a Problem.
func ReadSoundly(t *testing.T, text string) {
	t.Helper()
	file := FromBytes("f", []byte(text))
	options := Options{Party: "a", Set: []string{"book=B", "counterparty=C", "coupon_bp=500"}}
	var result Result
	tables, err := result.recognise(file, options)
	if err != nil || (len(tables) == 0 && result.Problems.Count == 0) {
		t.Fatalf("%d tables, no problem, and the error %v", len(tables), err)
	}
	for _, table := range tables {
		report := &lineReport{badLines: map[int]string{}}
		scanErr := table.scan(&copyEncoder{lineReport: report, kind: table.kind, out: io.Discard})
		if err := result.recordProblem(scanErr); err != nil {
			t.Fatalf("an error that is no Problem: %v", err)
		}
		if scanErr != nil {
			continue
		}
		rejected := rejectedLines{table: table, causes: report.badLines}
		if err := rejected.write(io.Discard); err != nil {
			t.Fatalf("the bad rows of a table that was read cannot be written: %v", err)
		}
	}
	if _, result, err := ReadStatement(file, Options{}); err != nil && result.Problems.Count == 0 {
		t.Fatalf("as a statement, an error that is no Problem: %v", err)
	}
}
