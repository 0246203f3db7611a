package equity

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Panel is firms' monthly covariates and outcomes, arranged by month and group.
type Panel struct {
	Rows, Defaults, OtherExits int

	months []panelMonth
}

type panelMonth struct {
	Economy
	groups [][]book.PanelRow
}

// Months counts the months that have rows.
func (p *Panel) Months() int { return len(p.months) }

func monthName(month dates.Date) string { return month.String()[:len("2006-01")] }

// NewPanel checks that every firm's rows make one life, and that each month has what shocks needs.
func NewPanel(rows []book.PanelRow, months []book.PanelMonth, shocks Shocks) (*Panel, error) {
	const mostFaults = 50
	var faults []error
	fault := func(format string, args ...any) { faults = append(faults, fmt.Errorf(format, args...)) }
	byMonth := make(map[dates.Date]book.PanelMonth)
	for _, month := range months {
		if earlier, twice := byMonth[month.Month]; twice {
			fault("lines %d and %d of the months are both for %s; keep one", earlier.Line, month.Line, monthName(month.Month))
		} else if byMonth[month.Month] = month; shocks != FirmShock && !month.FinancialDTD.Set {
			fault("line %d of the months has no fin_dtd, which the common shock needs; give it, or use --shocks firm", month.Line)
		}
	}
	rows = slices.Clone(rows)
	slices.SortStableFunc(rows, func(a, b book.PanelRow) int {
		return cmp.Or(cmp.Compare(a.Month, b.Month), cmp.Compare(a.Group, b.Group))
	})
	p, lastRows := &Panel{Rows: len(rows)}, make(map[string]book.PanelRow)
	for i, row := range rows {
		switch last, seen := lastRows[row.Entity]; {
		case seen && last.Month == row.Month:
			fault("lines %d and %d of the panel are both for %s in %s; keep one", last.Line, row.Line, row.Entity, monthName(row.Month))
		case seen && last.Outcome != book.Survived:
			fault("line %d of the panel has %s after it left on line %d; drop the row, or give the firm a new name", row.Line, row.Entity, last.Line)
		case shocks == AllShocks && row.Group == "":
			fault("line %d of the panel has no group, which the group shock needs; give it, or use --shocks common", row.Line)
		}
		lastRows[row.Entity] = row
		newMonth := i == 0 || row.Month != rows[i-1].Month
		if month, known := byMonth[row.Month]; newMonth {
			if !known {
				fault("line %d of the panel is for %s, which the months lack; add that month", row.Line, monthName(row.Month))
			}
			p.months = append(p.months, panelMonth{Economy: Economy{month.IndexReturn, month.BillRatePct, month.FinancialDTD.Value}})
		}
		month := &p.months[len(p.months)-1]
		if newMonth || row.Group != rows[i-1].Group {
			month.groups = append(month.groups, nil)
		}
		month.groups[len(month.groups)-1] = append(month.groups[len(month.groups)-1], row)
		switch row.Outcome {
		case book.Defaulted:
			p.Defaults++
		case book.LeftOtherwise:
			p.OtherExits++
		case book.Survived:
		}
	}
	if len(faults) > mostFaults {
		faults = append(faults[:mostFaults], fmt.Errorf("and %d more", len(faults)-mostFaults))
	}
	return p, errors.Join(faults...)
}
