package formats

import "github.com/eodmtm/eodmtm/internal/ingest/spelling"

// Layout says how the rows of a vendor's table become rows of one kind.
type Layout struct {
	// Format names the format in messages and in the log of imports.
	Format string
	// Kind names the input table.
	Kind    string
	Columns []Column
	// Fixed fills blank cells, by column, in the native spelling.
	Fixed map[string]string
	// Derived lists the required columns that Complete can fill.
	Derived []string
	// TenorsAsColumns says that the table has a column for each tenor, headed as in any other table.
	TenorsAsColumns bool
	// Wide lists columns that each make a row of their own, where the format has headers of its own for them.
	Wide Wide
	// DateOrder is the format's own order of day and month, if it has one. It settles what the file leaves open.
	DateOrder spelling.Order
	// WhyUnusable is set if the table is in this format but cannot be read, and gives the remedy.
	WhyUnusable string

	Rules
}

// Column sends the cells under a header to a column. A header that the file lacks is passed over.
type Column struct {
	// Header is as spelling.Squash writes it.
	Header string
	// Target is a column's name with the unit that the file uses, as in --map: coupon_pct fills coupon_bp.
	Target string
}

// Wide describes a table that has a column for each tenor or currency.
type Wide struct {
	// LabelColumn takes each column's label, and ValueColumn its cell.
	LabelColumn, ValueColumn string
	Columns                  []WideColumn
}

// WideColumn is one column of a wide table.
type WideColumn struct {
	Index int    // in the header
	Label string // the tenor or currency
}

// Rules are what a format needs beyond its columns. All are optional.
type Rules struct {
	// NewFilter returns the filter for one pass over the table.
	NewFilter func(EachRow) (Filter, error)
	// Complete fills in a row's cells from the rest of the file's row.
	Complete func(from Row, cells Cells)
	// WhenEmpty may turn a wide row without values into a row of another sort, and reports whether it did.
	WhenEmpty func(cells Cells) bool
	// GapsAreUsual turns off the warnings about missing values.
	GapsAreUsual bool
	// FilteredRowsMayMisalign lets the filter leave out rows whose cells do not line up with the header.
	FilteredRowsMayMisalign bool
	OnConflict              OnConflict
}

// Filter says whether a row is left out. The warning is blank for a row that nobody would miss.
type Filter func(Row) (leftOut bool, warning string)

// EachRow visits all of a table's rows, for a filter that must look ahead.
type EachRow func(visit func(Row)) error

// Row is a row as the file has it. It is good until the call that it is passed to returns.
type Row interface {
	Line() int
	// Cell returns the text under a header, given as spelling.Squash writes it, or nothing.
	Cell(header string) string
	Warn(column, value, cause string)
	Reject(column, value, cause string)
}

// Cells are the row of a kind that is being made, by column, in the native spelling.
type Cells interface {
	Get(column string) string
	Set(column, value string)
}
