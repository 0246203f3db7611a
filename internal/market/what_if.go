package market

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
)

// WithCurve returns a market of some rates, in which every name's curve comes from the given inputs.
func WithCurve(rates *book.Inputs, settings Settings, inputs curves.CurveInputs) (*Market, error) {
	m, err := New(rates, nil, settings)
	if err != nil {
		return nil, err
	}
	given := func(key book.CurveKey) Resolution {
		curve := Curve{Key: key, Source: FromCDS, QuoteDate: m.Today, Origin: "the figures given", Inputs: inputs}
		return m.bootstrap(curve)
	}
	m.sources = []source{{FromCDS, given}}
	return m, nil
}
