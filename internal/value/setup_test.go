package value

import (
	"reflect"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
)

var date = dates.MustParse

func marketOf(t *testing.T, inputs *book.Inputs, changes ...func(*market.Settings)) *market.Market {
	t.Helper()
	settings := market.DefaultSettings()
	for _, change := range changes {
		change(&settings)
	}
	m, err := market.New(inputs, nil, settings)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// markOf marks one trade on a book's first night.
func markOf(t *testing.T, m *market.Market, trade book.Trade) (result Result) {
	t.Helper()
	records := []book.Record{{Trade: trade}}
	if _, err := MarkOnce(t.Context(), m, records, func(r *Result) { result = *r }); err != nil {
		t.Fatal(err)
	}
	return result
}

// nextNight marks a trade as it was on one night, and explains the move to what it is on the next.
func nextNight(t *testing.T, then, now *market.Market, was, is book.Trade) (result Result) {
	t.Helper()
	const previous book.RunID = 1
	last := markOf(t, then, was)
	position := book.Position{Record: book.Record{Trade: is}, Baseline: previous}
	if last.isMarked() {
		position.LastMTM = book.Some(last.MTM)
		position.LastModelMTM = last.ModelMTM
	}
	if was != is {
		position.Earlier = &book.Record{Trade: was}
	}
	baseline := Baseline{Market: then}
	if !reflect.DeepEqual(then.Settings, now.Settings) {
		baseline.TonightUnderItsSettings = marketOf(t, now.Inputs, func(s *market.Settings) { *s = then.Settings })
	}
	night, err := Prepare(t.Context(), NightInputs{
		Market:    now,
		Keys:      map[book.CurveKey]dates.Date{is.CurveKey: is.MaturityDate},
		Previous:  previous,
		Baselines: map[book.RunID]Baseline{previous: baseline},
		Workers:   1,
	})
	if err != nil {
		t.Fatal(err)
	}
	night.NewValuer().ValueAll([]book.Position{position}, func(r *Result) { result = *r })
	return result
}
