// Package ingest reads files into the input tables.
//
// A file is first recognised as tables, each of one Kind. Scanning a table gives its rows in the native spelling, the
// one that eodmtm itself writes, and store copies them in. Whether a well-formed row makes sense is for the database's
// constraints alone to say.
//
// Package tabular gets rows out of bytes, spelling reads single cells, and formats describes the vendors' files.
package ingest

import (
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// Kind is an input table.
type Kind struct {
	Name    string
	Columns []Column
	Key     []string
}

// KindNamed returns a kind, or nil.
func KindNamed(name string) *Kind {
	for _, kind := range Kinds {
		if kind.Name == name {
			return kind
		}
	}
	return nil
}

// KindNames returns the names of all kinds.
func KindNames() (names []string) {
	for _, kind := range Kinds {
		names = append(names, kind.Name)
	}
	return names
}

// position returns the place of a column, or -1.
func (k *Kind) position(name string) int {
	return slices.IndexFunc(k.Columns, func(column Column) bool { return column.Name == name })
}

// column returns a column that the kind is known to have.
func (k *Kind) column(name string) Column { return k.Columns[k.position(name)] }

func (k *Kind) columnNames() []string {
	names := make([]string, len(k.Columns))
	for i, column := range k.Columns {
		names[i] = column.Name
	}
	return names
}

func (k *Kind) optionalNames() (names []string) {
	for _, column := range k.Columns {
		if !column.Required {
			names = append(names, column.Name)
		}
	}
	return names
}

// columnList joins the columns' names with commas, each after prefix.
func (k *Kind) columnList(prefix string) string {
	return prefix + strings.Join(k.columnNames(), ", "+prefix)
}

// Column is a column of an input table.
type Column struct {
	Name     string
	Type     Type
	Required bool
	Default  string
}

func required(name string, t Type) Column { return Column{Name: name, Type: t, Required: true} }

func optional(name string, t Type) Column { return Column{Name: name, Type: t} }

func withDefault(name string, t Type, value string) Column {
	return Column{Name: name, Type: t, Default: value}
}

// defaultSQL returns what a blank cell is stored as. Defaults are the program's own words, so they need no escaping.
func (c Column) defaultSQL() string {
	if c.Default == "" {
		return "NULL"
	}
	return "'" + c.Default + "'"
}

// unitOf returns the unit that a column is stored in.
func unitOf(column string) spelling.Unit {
	switch {
	case strings.HasSuffix(column, "_bp"):
		return spelling.BasisPoints
	case strings.HasSuffix(column, "_pct"):
		return spelling.Percent
	}
	return spelling.Bare
}

// withoutUnit returns a column's name without its _bp or _pct.
func withoutUnit(column string) string {
	return strings.TrimSuffix(strings.TrimSuffix(column, "_bp"), "_pct")
}

// amountColumns hold amounts, although their type is not Money.
var amountColumns = []string{"market_cap", "short_term_debt", "long_term_debt", "other_liabilities", "total_assets"}

func (c Column) isAmount() bool { return c.Type == Money || slices.Contains(amountColumns, c.Name) }

func (c Column) isShift() bool { return strings.HasPrefix(c.Name, "shift_") }

func (c Column) isTradeID() bool { return c.Name == "trade_id" || c.Name == "their_trade_id" }

// takes reports whether a number in a unit makes sense in the column.
func (c Column) takes(unit spelling.Unit) bool {
	switch {
	case unit == spelling.Bare:
		return true
	case c.isShift(): // 50% of a spread is not 5,000 bp
		return unit == unitOf(c.Name)
	case unit.IsMultiplier():
		return c.isAmount()
	case c.Name == "price" || c.Name == "final_price" || c.Name == "factor":
		return unit == spelling.Percent
	}
	return unitOf(c.Name) != spelling.Bare
}
