package value

import (
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
)

// Everything in this file is for speed, and changes no result. Trades come in no order of name, so nearly every one
// misses the processor's caches when it reads its curve's figures. Reading ahead for several trades in a tight loop
// lets those misses overlap, which halves the time of a valuation in memory.

// prefetchTrades is how many trades are looked up before the first of them is valued.
const prefetchTrades = 32

// lookUp finds several trades' prepared figures, and reads a little of each to bring it into the cache.
func (v *Valuer) lookUp(positions []book.Position) []tradeValues {
	found := v.lookedUp[:len(positions)]
	for i := range positions {
		trade := &positions[i].Trade
		found[i].prepared = v.night.preparedFor(&trade.CurveKey)
	}
	var sum float64
	for i := range found {
		values := &found[i]
		*values = valuesOf(&positions[i].Trade, values.prepared)
		if values.row != nil {
			sum += touch(values.prepared, values.standard, values.row)
		}
	}
	v.prefetched = sum // so that the compiler keeps the reads
	return found
}

// touch reads from each cache line that valuing a standard contract will need. Its result means nothing.
func touch(p *preparedKey, standard int, row []curves.LegValues) (sum float64) {
	const valuesPerCacheLine = 4
	for column := 0; column < len(row); column += valuesPerCacheLine {
		sum += row[column].Protection
	}
	sum += row[len(row)-1].DirtyRPV01
	sum += p.provenance.RecoveryPct
	sum += float64(p.risk.buckets[0])
	sum += float64(p.quotedSpreads[standard][0].Load() & 1)
	if p.steps != nil {
		sum += float64(p.steps.columns[0])
	}
	return sum
}

// lookUp finds the totals of several trades, and reads a little of each to bring it into the cache.
func (s *Summary) lookUp(lines []summaryLine) {
	var sum int64
	for i := range lines {
		if likely := s.names.likelyFor(&lines[i]); likely != nil {
			sum += likely.touch() + int64(likely.curveNo+len(likely.buckets))
		}
	}
	for i := range lines {
		line := &lines[i]
		line.accountTotals = s.accounts.of(Account{line.holder, line.trade.Currency})
		line.nameTotals = s.names.of(line)
	}
	for i := range lines {
		account := lines[i].accountTotals
		sum += account.touch() + int64(account.GrossExposure.Own.Amount()) + account.PreviousWithoutRate
		if buckets := lines[i].nameTotals.buckets; len(buckets) > 0 {
			sum += int64(buckets[0].sum + buckets[len(buckets)-1].sum)
		}
	}
	s.prefetched = sum
}

func (t *Totals) touch() int64 {
	amounts := t.PnL.Amount() + t.FX.Amount() + t.Parts[Spread].Amount() + t.Parts[ModelChange].Amount()
	return t.Trades + int64(t.IR01.sum+amounts)
}

// packTexts moves keys' texts side by side, each once. Every trade is compared with them, so they stay in the cache.
func packTexts(keys []book.CurveKey) []book.CurveKey {
	var block strings.Builder
	block.Grow(16 * len(keys))
	packed := make(map[string]string)
	pack := func(text string) string {
		if _, known := packed[text]; !known {
			block.WriteString(text)
			packed[text] = block.String()[block.Len()-len(text):]
		}
		return packed[text]
	}
	for i, key := range keys {
		keys[i] = book.CurveKey{
			Entity:    pack(key.Entity),
			Seniority: book.Seniority(pack(string(key.Seniority))),
			Currency:  book.Currency(pack(string(key.Currency))),
			DocClause: book.DocClause(pack(string(key.DocClause))),
		}
	}
	return keys
}
