package ingest

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// quotedNameColumns gives, for each kind of quotes that explain traces to a file, the column of what is quoted.
var quotedNameColumns = map[string]string{"cds_quotes": "entity", "bond_quotes": "entity", "rates": "curve"}

// contents is the names that a table has quotes for, by date.
type contents map[dates.Date]map[string]bool

// needsContents reports whether a table holds quotes, and shares its kind with another of the import.
func needsContents(t table, tables []table) bool {
	var ofItsKind int
	for _, other := range tables {
		if other.kind == t.kind {
			ofItsKind++
		}
	}
	return ofItsKind > 1 && quotedNameColumns[t.kind.Name] != ""
}

// noting returns a table that notes its contents as it is scanned.
func (c contents) noting(t table) table {
	scan := t.scan
	date := t.kind.position("date")
	name := t.kind.position(quotedNameColumns[t.kind.Name])
	t.scan = func(receiver rowReceiver) error {
		return scan(contentsNoter{rowReceiver: receiver, contents: c, date: date, name: name, kind: t.kind})
	}
	return t
}

type contentsNoter struct {
	rowReceiver
	contents   contents
	kind       *Kind
	date, name int // the columns' places
}

// Row implements rowReceiver.
func (n contentsNoter) Row(line int, cells []string) error {
	date, dateErr := dates.Parse(cells[n.date])
	name, nameErr := n.kind.Columns[n.name].Type.canonical(cells[n.name])
	if dateErr == nil && nameErr == nil && !n.contents[date][name] { // the receiver reports a bad cell
		if n.contents[date] == nil {
			n.contents[date] = make(map[string]bool)
		}
		n.contents[date][strings.Clone(name)] = true
	}
	return n.rowReceiver.Row(line, cells)
}

const logContentsSQL = `
	INSERT INTO import_contents (import_id, date, names)
	VALUES ($1, $2, $3)`

func (c contents) store(ctx context.Context, tx pgx.Tx, importID int64) error {
	if len(c) == 0 {
		return nil
	}
	var batch pgx.Batch
	for date, names := range c {
		batch.Queue(logContentsSQL, importID, date.Time(), slices.Sorted(maps.Keys(names)))
	}
	return tx.SendBatch(ctx, &batch).Close()
}
