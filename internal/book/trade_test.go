package book

import (
	"reflect"
	"slices"
	"testing"
)

// The fast path for standard contracts reads these fields itself, or they cannot change a price.
var fieldsOutsideStandardTerms = []string{
	"ID", "Revision", "Book", "Counterparty", "TheirTradeID", "CurveKey", "Side", "Cancelled", "Notional", "CouponBP",
	"TradeDate", "MaturityDate", "EffectiveDate", "FirstCouponDate", "TerminationDate",
	"UpfrontAmount", "TerminationAmount",
}

func TestNoTermCanReachTheStandardPathUnseen(t *testing.T) {
	for field := range reflect.TypeFor[Trade]().Fields() {
		isSeen := field.Name == "Conventions" || field.Name == "Payoff"
		if !isSeen && !slices.Contains(fieldsOutsideStandardTerms, field.Name) {
			t.Errorf("if %s affects pricing, move it into Conventions or Payoff; if not, list it here", field.Name)
		}
	}
}

func TestAnyOtherTermMakesATradeNonStandard(t *testing.T) {
	standard := Trade{Conventions: StandardConventions}
	binary := standard
	binary.BinaryPayoutPct = Some(0.0)
	noAccrual := standard
	noAccrual.PayAccruedOnDefault = false
	if !standard.HasStandardTerms() || binary.HasStandardTerms() || noAccrual.HasStandardTerms() {
		t.Error("only the first is standard")
	}
}
