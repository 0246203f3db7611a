package ingest

import "context"

const (
	keepDifferingSQL = `
		CREATE TEMP TABLE differing AS
		SELECT staged.*
		FROM staged
		LEFT JOIN {table} known ON {same key}
		WHERE ROW({known.columns}) IS DISTINCT FROM ROW({staged.columns})`

	replaceStagedSQL = `
		SET LOCAL enable_hashjoin TO DEFAULT;
		SET LOCAL enable_nestloop TO DEFAULT;
		DROP TABLE staged;
		ALTER TABLE differing RENAME TO staged;
		ANALYZE staged ({key})`
)

// manyRows is where reading the whole index starts to beat looking each row up.
const manyRows = 100_000

// dropUnchanged takes out the staged rows that are on file as they are, and returns how many are left.
// A nightly feed of trades has few others, so the checks and the merge then have little to do.
// No key may be staged twice, since a row that is dropped could not be held against its twin.
func (s staging) dropUnchanged(ctx context.Context, isLargeAndSorted bool) (left int64, err error) {
	if isLargeAndSorted { // the planner cannot know that these rows cost little to sort, and so to merge with the index
		if err := s.exec(ctx, "SET LOCAL enable_hashjoin = off; SET LOCAL enable_nestloop = off"); err != nil {
			return 0, err
		}
	}
	tag, err := s.tx.Exec(ctx, s.sql(keepDifferingSQL))
	if err != nil {
		return 0, err
	}
	return tag.RowsAffected(), s.exec(ctx, replaceStagedSQL)
}
