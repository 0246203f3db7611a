package risk

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
)

// Period names a stretch of history that VaR is measured on.
type Period string

// The periods.
const (
	Recent   Period = "recent"
	Stressed Period = "stressed"
)

// fewestMoves is the least that gives a VaR.
const fewestMoves = 20

// Move is the change in the market from one date to a later one.
type Move struct{ From, To dates.Date }

type periodMoves struct {
	Period
	moves []Move
}

// History is the past market data that the moves are read from. Add all of it before Compute, from one goroutine.
type History struct {
	market   *market.Market
	periods  []periodMoves
	warnings []string

	// dayOf numbers the dates that some move starts or ends on.
	dayOf   map[dates.Date]int32
	spreads map[book.CurveKey]*keySpreads
	lastKey *keySpreads // quotes come in runs of one key
	// byEntity has each entity's keys, in order.
	byEntity map[string][]*keySpreads
	// marketRatios has the whole market's ratio in each move.
	marketRatios map[Move]float64

	rates    map[curveOnDate][]book.RateQuote
	fxRates  map[dates.Date][]book.FXRate
	pricings map[currencyOnDate]*curves.Pricing
}

// NewHistory chooses the moves. quoted lists, in order, the dates up to the market's that have CDS prices.
func NewHistory(m *market.Market, quoted []dates.Date, settings Settings) *History {
	h := &History{
		market:   m,
		dayOf:    make(map[dates.Date]int32),
		spreads:  make(map[book.CurveKey]*keySpreads),
		rates:    make(map[curveOnDate][]book.RateQuote),
		fxRates:  make(map[dates.Date][]book.FXRate),
		pricings: make(map[currencyOnDate]*curves.Pricing),
	}
	all := movesBetween(quoted, settings.HorizonDays)
	recent := all[max(0, len(all)-settings.RecentMoves):]
	h.addPeriod(Recent, recent, "import more history, or raise --days")
	if fewestMoves <= len(recent) && len(recent) < settings.RecentMoves {
		h.warnings = append(h.warnings, fmt.Sprintf(
			"the history has only %d moves of the %d asked for, so VaR rests on those; import more history",
			len(recent), settings.RecentMoves))
	}
	if settings.Stressed == (dates.Range{}) {
		return h
	}
	var stressed []Move
	for _, move := range all {
		if settings.Stressed.Contains(move.From) && settings.Stressed.Contains(move.To) {
			stressed = append(stressed, move)
		}
	}
	h.addPeriod(Stressed, stressed, "import the history of "+settings.Stressed.String()+", or widen --stressed")
	return h
}

// movesBetween returns the moves from each weekday to the one that comes horizon places after it.
func movesBetween(quoted []dates.Date, horizon int) (moves []Move) {
	var weekdays []dates.Date
	for _, date := range quoted {
		if !date.IsWeekend() {
			weekdays = append(weekdays, date)
		}
	}
	for i := horizon; i < len(weekdays); i++ {
		moves = append(moves, Move{weekdays[i-horizon], weekdays[i]})
	}
	return moves
}

func (h *History) addPeriod(period Period, moves []Move, remedy string) {
	if len(moves) < fewestMoves {
		h.warnings = append(h.warnings, fmt.Sprintf("there is no %s VaR: it needs at least %d moves, and has %d; %s",
			period, fewestMoves, len(moves), remedy))
		return
	}
	h.periods = append(h.periods, periodMoves{period, moves})
	for _, move := range moves {
		for _, date := range []dates.Date{move.From, move.To} {
			if _, isKnown := h.dayOf[date]; !isKnown {
				h.dayOf[date] = int32(len(h.dayOf))
			}
		}
	}
}

// Ranges returns the dates whose market data is needed.
func (h *History) Ranges() (ranges []dates.Range) {
	for _, period := range h.periods {
		ranges = append(ranges, dates.Range{From: period.moves[0].From, To: period.moves[len(period.moves)-1].To})
	}
	return ranges
}

// moves returns those of all periods, one period after another.
func (h *History) moves() (moves []Move) {
	for _, period := range h.periods {
		moves = append(moves, period.moves...)
	}
	return moves
}
