// Package formats knows the vendors' file formats. A format only says which cell goes to which column of which input
// table, all by name. Encodings, limits, units, checks and storing are left to package ingest.
package formats

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// TableFormats each return a layout for every kind that a table fills, or none if the header is not theirs.
var TableFormats = []func(Header, Options) []Layout{
	markitSingleNames,
	markitIndices,
	strataTrades,
	treasuryYields,
	ecbRates,
	clearingPrices,
}

// XMLFormats each return a document's tables, or none if it is not theirs.
var XMLFormats = []func(root *tabular.Element, options Options) ([]Table, error){
	isdaRateTables,
	fpmlTables,
}

// Options are what a format may ask about the import.
type Options struct {
	// Party says who we are in a confirmation.
	Party string
	// SetValue returns what --set gives a kind's column, in the native spelling, or nothing.
	SetValue func(kind, column string) string
	// IsSet reports whether --set names a column, of whatever kind.
	IsSet func(column string) bool
	// LeavesOut reports whether the column under a header is not to be read.
	LeavesOut func(header string) bool
	// EntityByRED is filled before a table that NeedsREDCodes is scanned.
	EntityByRED map[string]string
}

// OnConflict says what a row does to a stored row with the same key.
type OnConflict uint8

// The choices.
const (
	Replace    OnConflict = iota
	FillIn                // the row's blanks keep the stored values
	KeepStored            // the row is dropped
)

// Error is a fault in a file. Line is zero if it concerns the whole file.
type Error struct {
	Line   int
	Column string
	Value  string
	Cause  string
}

func (e *Error) Error() string { return e.Cause }

// Header is a row that may be a table's header.
type Header []string

// Index returns the place of a header, given as spelling.Squash writes it, or -1.
func (h Header) Index(squashed string) int {
	return slices.IndexFunc(h, func(name string) bool { return spelling.Squash(name) == squashed })
}

// firstOf returns the first of some squashed headers that is there, or nothing.
func (h Header) firstOf(squashed ...string) string {
	for _, name := range squashed {
		if h.Index(name) >= 0 {
			return name
		}
	}
	return ""
}

// Has reports whether all the squashed headers are there.
func (h Header) Has(squashed ...string) bool {
	for _, name := range squashed {
		if h.Index(name) < 0 {
			return false
		}
	}
	return true
}
