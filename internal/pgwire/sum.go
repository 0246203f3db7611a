package pgwire

import (
	"encoding/binary"
	"math/big"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
)

// NonZeroSum writes a sum of any size as a numeric with two decimals, or null for zero.
func (r *Rows) NonZeroSum(sum book.Sum) {
	cents := sum.Cents()
	switch {
	case !cents.Set:
		r.bigNumeric(sum.BigCents())
	case cents.Value == 0:
		r.Null()
	default:
		r.Numeric(cents.Value)
	}
}

// bigNumeric is Numeric for an amount that Cents cannot hold.
func (r *Rows) bigNumeric(cents *big.Int) {
	const (
		negativeSign = 0x4000
		decimals     = 2
	)
	var sign uint16
	if cents.Sign() < 0 {
		sign = negativeSign
	}
	// The last digit holds four decimals.
	rest := new(big.Int).Mul(new(big.Int).Abs(cents), big.NewInt(numericBase/100))
	var digits []uint16
	for digit := new(big.Int); rest.Sign() > 0; {
		rest.QuoRem(rest, big.NewInt(numericBase), digit)
		digits = append(digits, uint16(digit.Uint64()))
	}
	slices.Reverse(digits)
	weight := len(digits) - 2 // the first digit's power of numericBase
	fields := append([]uint16{uint16(len(digits)), uint16(weight), sign, decimals}, digits...)
	r.word(uint32(2 * len(fields)))
	for _, field := range fields {
		r.Bytes = binary.BigEndian.AppendUint16(r.Bytes, field)
	}
}
