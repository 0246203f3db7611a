package book

import "math/big"

// Sum adds up amounts exactly, so that their order does not matter. It has room for two billion of any size.
// The zero Sum is zero.
type Sum struct{ high, low int64 }

const lowBits = 32

// Add adds an amount.
func (s *Sum) Add(amount Cents) {
	s.high += int64(amount) >> lowBits
	s.low += int64(amount) & (1<<lowBits - 1)
}

// AddSum adds another sum.
func (s *Sum) AddSum(other Sum) {
	s.high += other.high
	s.low += other.low
}

// Amount returns the sum in the currency's unit.
func (s Sum) Amount() float64 { return (float64(s.high)*(1<<lowBits) + float64(s.low)) / 100 }

// Cents returns the sum, or blank if it is beyond MaxAmount.
func (s Sum) Cents() Optional[Cents] {
	if !RoundIfFinite(s.Amount()).Set {
		return Optional[Cents]{}
	}
	return Some(Cents(s.high<<lowBits + s.low))
}

// BigCents returns the sum, however large.
func (s Sum) BigCents() *big.Int {
	cents := big.NewInt(s.high)
	return cents.Lsh(cents, lowBits).Add(cents, big.NewInt(s.low))
}
