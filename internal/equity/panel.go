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

// NewPanel arranges rows by month and group. It checks that a firm has at most one row a month and none after it has
// left, and that the rows and months hold all that the chosen shocks need.
func NewPanel(rows []book.PanelRow, months []book.PanelMonth, shocks Shocks) (*Panel, error) {
	var faults panelFaults
	byMonth := indexMonths(months, shocks, &faults)
	rows = slices.Clone(rows)
	slices.SortStableFunc(rows, func(a, b book.PanelRow) int {
		return cmp.Or(cmp.Compare(a.Month, b.Month), cmp.Compare(a.Group, b.Group))
	})

	p := &Panel{Rows: len(rows)}
	lastRows := make(map[string]book.PanelRow)
	for i, row := range rows {
		checkRow(row, lastRows, shocks, &faults)
		lastRows[row.Entity] = row

		startsMonth := i == 0 || row.Month != rows[i-1].Month
		if startsMonth {
			month, known := byMonth[row.Month]
			if !known {
				faults.add("line %d of the panel is for %s, which the months lack; add that month",
					row.Line, monthName(row.Month))
			}
			p.startMonth(month)
		}
		startsGroup := startsMonth || row.Group != rows[i-1].Group
		p.addRow(row, startsGroup)
	}
	return p, faults.err()
}

func indexMonths(months []book.PanelMonth, shocks Shocks, faults *panelFaults) map[dates.Date]book.PanelMonth {
	byMonth := make(map[dates.Date]book.PanelMonth)
	for _, month := range months {
		if earlier, twice := byMonth[month.Month]; twice {
			faults.add("lines %d and %d of the months are both for %s; keep one",
				earlier.Line, month.Line, monthName(month.Month))
			continue
		}
		byMonth[month.Month] = month
		if shocks != FirmShock && !month.FinancialDTD.Set {
			faults.add("line %d of the months has no fin_dtd, which the common shock needs; "+
				"give it, or use --shocks firm", month.Line)
		}
	}
	return byMonth
}

// checkRow reports a row's first fault. lastRows holds each firm's latest row before it.
func checkRow(row book.PanelRow, lastRows map[string]book.PanelRow, shocks Shocks, faults *panelFaults) {
	last, seen := lastRows[row.Entity]
	switch {
	case seen && last.Month == row.Month:
		faults.add("lines %d and %d of the panel are both for %s in %s; keep one",
			last.Line, row.Line, row.Entity, monthName(row.Month))
	case seen && last.Outcome != book.Survived:
		faults.add("line %d of the panel has %s after it left on line %d; drop the row, or give the firm a new name",
			row.Line, row.Entity, last.Line)
	case shocks == AllShocks && row.Group == "":
		faults.add("line %d of the panel has no group, which the group shock needs; give it, or use --shocks common",
			row.Line)
	}
}

func (p *Panel) startMonth(month book.PanelMonth) {
	economy := Economy{
		IndexReturn:  month.IndexReturn,
		BillRatePct:  month.BillRatePct,
		FinancialDTD: month.FinancialDTD.Value,
	}
	p.months = append(p.months, panelMonth{Economy: economy})
}

// addRow adds a row to the last month, and counts its outcome.
func (p *Panel) addRow(row book.PanelRow, startsGroup bool) {
	month := &p.months[len(p.months)-1]
	if startsGroup {
		month.groups = append(month.groups, nil)
	}
	group := &month.groups[len(month.groups)-1]
	*group = append(*group, row)
	switch row.Outcome {
	case book.Defaulted:
		p.Defaults++
	case book.LeftOtherwise:
		p.OtherExits++
	case book.Survived:
	}
}

// panelFaults collects what is wrong with a panel, so that the user can mend it all at once.
type panelFaults []error

func (f *panelFaults) add(format string, args ...any) { *f = append(*f, fmt.Errorf(format, args...)) }

func (f *panelFaults) err() error {
	const mostShown = 50
	faults := *f
	if len(faults) > mostShown {
		faults = append(faults[:mostShown], fmt.Errorf("and %d more", len(faults)-mostShown))
	}
	return errors.Join(faults...)
}
