package ingest

import (
	"maps"
	"math"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// survey is what a whole table shows of how its dates and numbers are written.
type survey struct {
	// ruledOut holds, for an order, the line of the first date that cannot be in it.
	ruledOut map[spelling.Order]int
	columns  map[int]*columnSurvey // by place in the file
}

type columnSurvey struct {
	marks map[spelling.Mark]bool
	// Of the numbers without a unit, other than zero:
	count           int
	sumOfLogs, most float64
}

func (s *survey) observe(line int, column Column, f *field, cell string, numeric bool) {
	switch column.Type {
	case Date:
		if date, err := spelling.ParseDate(cell); err == nil && date.Fixed == dates.None {
			readings := date.Readings()
			for _, order := range spelling.Orders {
				if _, possible := readings[order]; !possible && s.ruledOut[order] == 0 {
					s.ruledOut[order] = line
				}
			}
		}
	case Number, Money, Integer:
		number, err := spelling.ParseNumber(cell)
		if err != nil {
			return
		}
		c := s.column(f)
		if number.Shows != 0 && !numeric {
			c.marks[number.Shows] = true
		}
		// An open separator is taken for a decimal mark here, which can only make the unit less sure.
		if value, _ := strconv.ParseFloat(number.Text(number.Open, 0), 64); value != 0 && number.Unit == spelling.Bare {
			c.count, c.sumOfLogs, c.most = c.count+1, c.sumOfLogs+math.Log(math.Abs(value)), max(c.most, math.Abs(value))
		}
	}
}

// column returns a field's survey. The tenors of a wide table share one.
func (s *survey) column(f *field) *columnSurvey {
	place := f.source
	if f.label != "" {
		place = -1
	}
	if s.columns == nil {
		s.columns = make(map[int]*columnSurvey)
	}
	if s.columns[place] == nil {
		s.columns[place] = &columnSurvey{marks: make(map[spelling.Mark]bool)}
	}
	return s.columns[place]
}

// settleDate reads a date if every order that the file leaves open gives the same, or if the usual order is among them.
func (s *survey) settleDate(date spelling.Date, usual spelling.Order) (dates.Date, error) {
	var settled dates.Date
	readings := date.Readings()
	if date.Dotted {
		usual = spelling.DMY
	}
	if reading, possible := readings[usual]; possible && s.ruledOut[usual] == 0 {
		return reading, nil
	}
	for _, order := range spelling.Orders {
		reading, possible := readings[order]
		switch {
		case !possible || s.ruledOut[order] > 0:
		case settled == dates.None:
			settled = reading
		case reading != settled:
			return settled, openf("it could be %s or %s, and no date in the file settles which; say with --date-order dmy, mdy or ymd", settled, reading)
		}
	}
	if settled == dates.None {
		return settled, openf("the file mixes orders: the date on line %d cannot be day first, and the one on line %d cannot be month first; "+
			"correct them, or say which is right with --date-order", s.ruledOut[spelling.DMY], s.ruledOut[spelling.MDY])
	}
	return settled, nil
}

func (s *survey) decimalMark(f *field) (mark spelling.Mark, conflicting bool) {
	marks := s.column(f).marks
	if len(marks) == 0 {
		marks = make(map[spelling.Mark]bool)
		for _, other := range s.columns {
			maps.Copy(marks, other.marks)
		}
	}
	if len(marks) != 1 {
		return 0, len(marks) > 1
	}
	if marks[spelling.Comma] {
		return spelling.Comma, false
	}
	return spelling.Point, false
}

// settleUnit accepts a column without a unit as being in the stored one only if no other would be believable. It never
// rescales: 0.0085 and 0.4 are usual as decimals, but they also occur as percentages.
func (s *survey) settleUnit(column Column, f *field) (spelling.Unit, error) {
	c, stored := s.column(f), unitOf(column.Name)
	typical := math.Exp(c.sumOfLogs / float64(c.count))
	var sure bool
	switch {
	case c.count == 0:
		sure = true
	case stored == spelling.BasisPoints:
		sure = typical >= 20 || c.most > 100 && typical >= 5
	case strings.Contains(column.Name, "recovery") || column.Name == "binary_payout_pct":
		sure = typical > 1 && c.most <= 100
	case column.Name == "weight_pct" || column.Name == "upfront_pct":
		sure = c.most > 1 && c.most <= 100
	default:
		sure = c.most >= 1 && c.most < 20
	}
	if sure {
		return stored, nil
	}
	header := f.header
	if f.label != "" {
		header = allTenors
	}
	return stored, openf("the header gives no unit, and values around %.3g leave it open; add (bp), (%%) or (decimal) to the header, "+
		"or say with --map '%[2]s=%[3]s_bp', --map '%[2]s=%[3]s_pct' or --map '%[2]s=%[3]s_decimal'", typical, header, stem(column.Name))
}
