package ingest

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// rowName is the entity or the trade id of a row that looks like a total or a note.
type rowName struct {
	isEntity bool
	text     string
}

// knownNames says which such names are real ones. The connection is busy copying while a table is scanned, so a scan
// only notes the names that it leaves out. If the database then knows one, the table is scanned again.
type knownNames struct {
	isKnown map[rowName]bool
	// doubted lists the names that are yet to be looked up.
	doubted []rowName
}

var errKnownName = errors.New("a row that was left out has a name that the database knows")

// maxDoubtedNames bounds the memory of a table that is all subtotals.
const maxDoubtedNames = 10_000

func (k *knownNames) knows(name rowName) bool {
	isKnown, isNoted := k.isKnown[name]
	if !isNoted && name.text != "" && len(k.isKnown) < maxDoubtedNames {
		k.isKnown[name] = false
		k.doubted = append(k.doubted, name)
	}
	return isKnown
}

// learn notes a name that the table itself shows to be real.
func (k *knownNames) learn(name rowName) {
	if name.isEntity && spelling.SummaryOf(name.text) == spelling.SummaryOrName {
		k.isKnown[name] = true
	}
}

const knownNamesSQL = `
	SELECT true, entity FROM entities WHERE entity = ANY ($1)
	UNION
	SELECT true, name FROM unnest($1::text[]) name WHERE EXISTS (SELECT FROM cds_quotes WHERE entity = name)
	UNION
	SELECT true, entity FROM trades WHERE cardinality($1) > 0 AND entity = ANY ($1)
	UNION
	SELECT false, trade_id FROM trades WHERE trade_id = ANY ($2)
	UNION
	SELECT false, their_trade_id FROM trades WHERE cardinality($2) > 0 AND their_trade_id = ANY ($2)`

// lookUp returns errKnownName if the last scan left out a row that is data. k is nil for XML.
func (k *knownNames) lookUp(ctx context.Context, conn *pgx.Conn) error {
	if k == nil || len(k.doubted) == 0 {
		return nil
	}
	var entities, tradeIDs []string
	for _, name := range k.doubted {
		text, err := Text.canonical(name.text)
		switch {
		case err != nil: // it cannot have been stored
		case name.isEntity:
			entities = append(entities, text)
		default:
			tradeIDs = append(tradeIDs, text)
		}
	}
	k.doubted = nil
	rows, _ := conn.Query(ctx, knownNamesSQL, entities, tradeIDs) // rows carries the error
	var name rowName
	found, err := pgx.ForEachRow(rows, []any{&name.isEntity, &name.text}, func() error {
		k.isKnown[name] = true
		return nil
	})
	if err == nil && found.RowsAffected() > 0 {
		return errKnownName
	}
	return err
}
