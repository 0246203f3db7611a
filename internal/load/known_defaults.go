package load

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// announcement is a version of a credit event. SupersededIn is zero if it has not been replaced or deleted.
type announcement struct {
	Entity       string        `json:"entity"`
	Date         dates.Date    `json:"date"`
	Revision     book.Revision `json:"revision"`
	SupersededIn book.Revision `json:"superseded_in"`
}

const announcementsSQL = `
	SELECT to_jsonb(versions)
	FROM (
		SELECT entity, coalesce(announced_date, determination_date) AS date, revision, 0 AS superseded_in
		FROM credit_events
		UNION ALL
		SELECT entity, coalesce(announced_date, determination_date), revision, superseded_in
		FROM credit_events_history
	) versions`

func (s *Scope) addAnnouncements(ctx context.Context, q database.Querier) (err error) {
	s.knownDefaults = make(map[dates.Date]map[string]bool)
	rows, _ := q.Query(ctx, announcementsSQL) // rows carries the error
	s.announcements, err = pgx.CollectRows(rows, pgx.RowTo[announcement])
	return err
}

// defaultsKnownOn returns the names that had defaulted as far as the first night from a date knew.
// It is nil if P&L has not been carried through such a night.
func (s *Scope) defaultsKnownOn(date dates.Date) map[string]bool {
	if date == dates.None || s.knownDefaults == nil {
		return nil
	}
	var night *Run
	for _, run := range s.chain {
		if run.Date >= date {
			night = run
		}
	}
	if night == nil {
		return nil
	}
	if s.knownDefaults[night.Date] == nil {
		defaulted := make(map[string]bool)
		for _, event := range s.announcements {
			if event.Date <= night.Date && night.seen.sees(event.Revision, event.SupersededIn) {
				defaulted[event.Entity] = true
			}
		}
		s.knownDefaults[night.Date] = defaulted
	}
	return s.knownDefaults[night.Date]
}
