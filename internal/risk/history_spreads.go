package risk

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
)

// keySpreads is the history of one curve key's quotes, as spreads.
type keySpreads struct {
	key book.CurveKey
	// seriesStart is the date that an index series' tenors count from, or None.
	seriesStart dates.Date
	// points are in order of day and maturity, once the history is finished.
	points []spreadPoint
	// dayStarts says where each day's points begin, and where the last day's end.
	dayStarts []int32
	// auctions are those of an index's members. Its quotes before and after one are of different versions.
	auctions []dates.Date
}

// spreadPoint is kept small: a history has millions.
type spreadPoint struct {
	day      int32
	maturity dates.Date
	spreadBP float64
}

// AddQuote takes a spread, an upfront or a price. One that gives no positive spread is left out.
func (h *History) AddQuote(quote *book.CDSQuote) {
	day, isNeeded := h.dayOf[quote.Date]
	if !isNeeded {
		return
	}
	spreads := h.spreadsOf(quote.CurveKey)
	maturity := quote.Maturity
	if !quote.Tenor.IsZero() {
		maturity = dates.StandardMaturity(cmp.Or(spreads.seriesStart, quote.Date), quote.Tenor)
	}
	if maturity <= quote.Date+1 {
		return
	}
	spreadBP := quote.Level
	if quote.UpfrontPct().Set {
		pricing := h.pricingOn(spreads.key.Currency, quote.Date)
		if pricing == nil {
			return
		}
		spreadBP = pricing.QuotedSpreadOf(quote, maturity) / book.BasisPoint
	}
	if spreadBP > 0 {
		spreads.points = append(spreads.points, spreadPoint{day, maturity, spreadBP})
	}
}

func (h *History) spreadsOf(key book.CurveKey) *keySpreads {
	if h.lastKey != nil && h.lastKey.key == key {
		return h.lastKey
	}
	h.lastKey = h.spreads[key]
	if h.lastKey == nil {
		h.lastKey = &keySpreads{key: cloneKey(key), seriesStart: h.market.Events.SeriesStart(key.Entity)}
		h.spreads[h.lastKey.key] = h.lastKey
	}
	return h.lastKey
}

// marketTenorDays is five years, where the market's move is read.
const marketTenorDays = 1826

// finish puts the quotes in order, and works out the market's ratio in each move:
// the geometric mean over all keys that have one.
func (h *History) finish() {
	moves := h.moves()
	logSums := make([]float64, len(moves))
	counts := make([]float64, len(moves))
	h.byEntity = make(map[string][]*keySpreads)
	for _, key := range slices.SortedFunc(maps.Keys(h.spreads), book.CurveKey.Compare) {
		spreads := h.spreads[key]
		spreads.finish(len(h.dayOf), h.market)
		h.byEntity[key.Entity] = append(h.byEntity[key.Entity], spreads)
		for i, move := range moves {
			if levels, found := h.levelsIn(spreads, move); found {
				logSums[i] += math.Log(levels.ratio(marketTenorDays))
				counts[i]++
			}
		}
	}
	h.marketRatios = make(map[Move]float64)
	for i, move := range moves {
		h.marketRatios[move] = math.Exp(logSums[i] / max(1, counts[i]))
	}
}

func (s *keySpreads) finish(days int, m *market.Market) {
	slices.SortFunc(s.points, func(a, b spreadPoint) int {
		if a.day != b.day {
			return int(a.day - b.day)
		}
		return cmp.Or(cmp.Compare(a.maturity, b.maturity), cmp.Compare(a.spreadBP, b.spreadBP))
	})
	s.dayStarts = make([]int32, days+1)
	for _, point := range s.points {
		s.dayStarts[point.day+1]++
	}
	for day := range days {
		s.dayStarts[day+1] += s.dayStarts[day]
	}
	s.auctions = nil
	if status := m.Events.Status(s.key); status.OfIndex() {
		for _, d := range status.Defaults {
			s.auctions = append(s.auctions, d.Auction)
		}
	}
}

func (s *keySpreads) on(day int32) []spreadPoint {
	return s.points[s.dayStarts[day]:s.dayStarts[day+1]]
}

// moveLevels is a key's quotes at both ends of a move.
type moveLevels struct {
	before, after []spreadPoint
	end           dates.Date
}

func (h *History) levelsIn(spreads *keySpreads, move Move) (levels moveLevels, found bool) {
	for _, auction := range spreads.auctions {
		if move.From <= auction && auction < move.To {
			return levels, false
		}
	}
	levels = moveLevels{before: spreads.on(h.dayOf[move.From]), after: spreads.on(h.dayOf[move.To]), end: move.To}
	return levels, len(levels.before) > 0 && len(levels.after) > 0
}

// ratio returns how the spread so many days out moved. Both dates are read at one maturity that both reach,
// so that a roll or a lost tenor is no move.
func (l moveLevels) ratio(days dates.Date) float64 {
	maturity := min(l.end+days, l.before[len(l.before)-1].maturity, l.after[len(l.after)-1].maturity)
	maturity = max(maturity, l.before[0].maturity, l.after[0].maturity)
	return spreadAt(l.after, maturity) / spreadAt(l.before, maturity)
}

// spreadAt is linear in days between the maturities, and flat outside them.
func spreadAt(points []spreadPoint, maturity dates.Date) float64 {
	for i, after := range points {
		switch {
		case after.maturity < maturity:
			continue
		case i == 0:
			return after.spreadBP
		}
		before := points[i-1]
		share := float64(maturity-before.maturity) / float64(after.maturity-before.maturity)
		return before.spreadBP + share*(after.spreadBP-before.spreadBP)
	}
	return points[len(points)-1].spreadBP
}

// spreadSources is the keys whose history can move a curve, best first.
type spreadSources struct {
	keys []*keySpreads
	// own counts the first of them, which are the name's. The others are borrowed.
	own int
}

// sourcesOf lists the key behind a curve if it is the name's own, the name's other keys,
// and then those of each proxy_entity down the chain.
func (h *History) sourcesOf(entity string, curve *market.Curve) (sources spreadSources) {
	behind := cmp.Or(curve.Lender, curve.Key)
	if first := h.spreads[behind]; first != nil && behind.Entity == entity {
		sources.keys = append(sources.keys, first)
	}
	sources.keys = append(sources.keys, h.byEntity[entity]...)
	sources.own = len(sources.keys)
	registry := h.market.Events
	for chain := []string{entity}; ; chain = append(chain, entity) {
		entity = registry.Successor(registry.Entity(entity).ProxyEntity)
		if entity == "" || slices.Contains(chain, entity) {
			return sources
		}
		sources.keys = append(sources.keys, h.byEntity[entity]...)
	}
}

// spreadMoves fills in each node's relative change in a move, and reports whether that is borrowed.
func (h *History) spreadMoves(move Move, sources spreadSources, nodeDays, relative []float64) (isBorrowed bool) {
	for place, spreads := range sources.keys {
		levels, found := h.levelsIn(spreads, move)
		if !found {
			continue
		}
		for node, days := range nodeDays {
			relative[node] = levels.ratio(dates.Date(days)) - 1
		}
		return place >= sources.own
	}
	for node := range nodeDays {
		relative[node] = h.marketRatios[move] - 1
	}
	return true
}
