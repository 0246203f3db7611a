package main

import (
	"cmp"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/market"
)

// contractFlags are the terms of the contract that price values.
type contractFlags struct {
	CouponBP      float64       `name:"coupon-bp" aliases:"coupon" default:"100" help:"The running coupon."`
	Maturity      string        `aliases:"tenor" default:"5Y" help:"A tenor or a date."`
	Notional      string        `default:"10000000" placeholder:"AMOUNT" help:"The notional, such as 500k (default: 10mm)."`
	Side          string        `enum:"buy,sell" default:"buy" help:"buy or sell protection."`
	Currency      book.Currency `default:"USD" help:"The currency, which chooses the stored discount curve."`
	Frequency     string        `default:"3M" help:"The coupon period: 1M, 2M, 3M, 4M, 6M or 1Y."`
	DayCount      string        `default:"ACT/360" help:"ACT/360, ACT/365F, 30/360 or ACT/ACT."`
	Calendar      string        `placeholder:"CAL" help:"The holidays that move coupon dates: US, GB, TARGET, JP, several joined by +, or NONE."`
	EffectiveDate dates.Date    `placeholder:"YYYY-MM-DD" help:"The first day that accrues; a later one than step-in is a forward start."`
}

// trade returns the contract as a trade that is done on date.
func (f *contractFlags) trade(date dates.Date, settings market.Settings) (trade book.Trade, err error) {
	trade = book.Trade{Side: book.Buy, CouponBP: f.CouponBP, TradeDate: date}
	trade.CurveKey = book.CurveKey{Entity: "the contract", Currency: book.Currency(strings.ToUpper(string(f.Currency)))}
	if f.Side == book.Sell.String() {
		trade.Side = book.Sell
	}
	notional, err := parseAmount("notional", f.Notional, trade.Currency)
	if err != nil {
		return trade, err
	}
	err = cmp.Or(within("coupon-bp", &f.CouponBP, 0, 1e6), within("notional", &notional, 0.01, 1e14))
	if err != nil {
		return trade, err
	}
	trade.Notional = book.Round(notional)
	trade.Conventions, err = f.conventions()
	if err != nil {
		return trade, err
	}
	trade.MaturityDate, err = f.maturityDate(date)
	if err != nil {
		return trade, err
	}
	if trade.MaturityDate <= date {
		return trade, usagef("--maturity %s is too soon: protection bought on %s would have ended",
			trade.MaturityDate, date)
	}
	if f.EffectiveDate >= trade.MaturityDate {
		return trade, usagef("--effective-date %s is not before the maturity, %s; correct one of them",
			f.EffectiveDate, trade.MaturityDate)
	}
	trade.EffectiveDate = cmp.Or(f.EffectiveDate, standardStart(&trade, settings))
	return trade, nil
}

// standardStart returns the day from which a contract that is quoted on the trade's date accrues.
func standardStart(trade *book.Trade, settings market.Settings) dates.Date {
	timing := settings.TimingOf(trade.Currency, trade.TradeDate)
	start := timing.QuotedContract(trade.TradeDate, trade.MaturityDate, trade.Conventions).Start
	if start < trade.MaturityDate {
		return start
	}
	// On the eve of its maturity no new period begins, as it does for longer contracts.
	return timing.QuotedContract(trade.TradeDate-1, trade.MaturityDate, trade.Conventions).Start
}

func (f *contractFlags) conventions() (conventions book.Conventions, err error) {
	conventions = book.StandardConventions
	conventions.Frequency, err = dates.ParseFrequency(spelling.Frequency(f.Frequency))
	if err != nil {
		return conventions, usagef("--frequency: %v", err)
	}
	conventions.DayCount, err = dates.ParseDayCount(spelling.DayCounts.Native(f.DayCount))
	if err != nil {
		return conventions, usagef("--day-count: %v", err)
	}
	conventions.Calendar, err = dates.ParseCalendar(strings.ToUpper(spelling.Calendar(f.Calendar)))
	if err != nil {
		return conventions, usagef("--calendar: %v", err)
	}
	return conventions, nil
}

// maturityDate reads --maturity, for a trade made on date.
func (f *contractFlags) maturityDate(date dates.Date) (dates.Date, error) {
	if tenor, err := dates.ParseTenor(strings.ToUpper(f.Maturity)); err == nil {
		return dates.StandardMaturity(date, tenor), nil
	}
	maturity, err := dates.Parse(f.Maturity)
	if err != nil {
		return dates.None, usagef("--maturity %s is neither a tenor such as 5Y nor a date as YYYY-MM-DD", f.Maturity)
	}
	return maturity, nil
}

// quoteFlags say what the contract's curve is made from.
type quoteFlags struct {
	SpreadBP    *float64 `name:"spread-bp" aliases:"spread" placeholder:"BP" xor:"quote" required:"" help:"The quoted spread. Give this or one of the next three."`
	UpfrontPct  *float64 `aliases:"upfront" placeholder:"POINTS" xor:"quote" required:"" help:"The clean upfront that the buyer pays."`
	Price       *float64 `placeholder:"PRICE" xor:"quote" required:"" help:"100 less that upfront."`
	HazardPct   *float64 `placeholder:"PCT" xor:"quote" required:"" help:"Today's default intensity, per year."`
	RecoveryPct float64  `aliases:"recovery" default:"40" help:"The recovery rate."`

	MeanReversionPct       *float64 `group:"Random intensity" placeholder:"PCT" help:"How fast the intensity reverts to its mean, per year (default: 0)."`
	MeanIntensityPct       *float64 `group:"Random intensity" placeholder:"PCT" help:"That mean (default: today's intensity)."`
	IntensityVolatilityPct *float64 `group:"Random intensity" placeholder:"PCT" help:"Today's volatility, as a share of today's intensity (default: 0)."`
}

func (f *quoteFlags) checkRanges() error {
	const highestIntensityPct = 100 * curves.HighestIntensity
	return cmp.Or(
		within("spread-bp", f.SpreadBP, 0, 1e6),
		within("upfront-pct", f.UpfrontPct, -1000, 100),
		within("price", f.Price, 0, 1100),
		within("hazard-pct", f.HazardPct, 0, highestIntensityPct),
		within("recovery-pct", &f.RecoveryPct, 0, 99.99),
		within("mean-reversion-pct", f.MeanReversionPct, 0, 1e5),
		within("mean-intensity-pct", f.MeanIntensityPct, 0, highestIntensityPct),
		within("intensity-volatility-pct", f.IntensityVolatilityPct, 0, 1e4),
	)
}

// decimalOf returns a flag in percent as a decimal, blank if it was not given.
func decimalOf(pct *float64) book.Optional[float64] {
	if pct == nil {
		return book.Optional[float64]{}
	}
	return book.Some(*pct * book.Percent)
}

// priceOf returns what the flags say of a trade's price.
func (f *quoteFlags) priceOf(trade *book.Trade) curves.ContractPrice {
	quote := func(kind book.QuoteType, level float64) *book.CDSQuote {
		term := book.Term{Maturity: trade.MaturityDate}
		return &book.CDSQuote{Term: term, Type: kind, Level: level, CouponBP: trade.CouponBP}
	}
	price := curves.ContractPrice{Hazard: decimalOf(f.HazardPct).Value}
	switch {
	case f.SpreadBP != nil:
		price.Quote = quote(book.ParSpread, *f.SpreadBP)
	case f.UpfrontPct != nil:
		price.Quote = quote(book.Upfront, *f.UpfrontPct)
	case f.Price != nil:
		price.Quote = quote(book.Price, *f.Price)
	}
	if cmp.Or(f.MeanReversionPct, f.MeanIntensityPct, f.IntensityVolatilityPct) != nil {
		price.Dynamics = &curves.Dynamics{
			Reversion:  decimalOf(f.MeanReversionPct).Value,
			Mean:       decimalOf(f.MeanIntensityPct),
			Volatility: decimalOf(f.IntensityVolatilityPct).Value,
		}
	}
	return price
}
