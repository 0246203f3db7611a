package terminal

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/eodmtm/eodmtm/internal/book"
)

// Figure is a named value, as text for people and as JSON for programs.
// Its name is that of the views' column, if they have one.
type Figure struct {
	Name, Text, Note string
	JSON             json.RawMessage
	IsNumber         bool
}

// Figures keep their order, in a table and in a JSON object.
type Figures []Figure

// Text returns a figure of text, null if it is empty.
func Text(name, value string) Figure {
	quoted, _ := json.Marshal(value) // a string always marshals
	if value == "" {
		quoted = []byte("null")
	}
	return Figure{Name: name, Text: value, JSON: quoted}
}

// Number returns a figure that text rounds and JSON does not. NaN is null.
func Number(name string, value float64, decimals int) Figure {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Text(name, "")
	}
	value += 0 // turns -0 into 0
	return Figure{
		Name:     name,
		IsNumber: true,
		Text:     Grouped(strconv.FormatFloat(value, 'f', decimals, 64)),
		JSON:     strconv.AppendFloat(nil, value, 'g', -1, 64),
	}
}

// Money returns an exact amount.
func Money(name string, amount book.Cents) Figure {
	return Figure{Name: name, IsNumber: true, Text: Grouped(amount.String()), JSON: []byte(amount.String())}
}

func (f Figure) noted(note string) Figure {
	f.Note = note
	return f
}

// MarshalJSON implements json.Marshaler.
func (figures Figures) MarshalJSON() ([]byte, error) {
	object := []byte{'{'}
	for i, figure := range figures {
		if i > 0 {
			object = append(object, ',')
		}
		object = strconv.AppendQuote(object, figure.Name)
		object = append(object, ':')
		object = append(object, figure.JSON...)
	}
	return append(object, '}'), nil
}

// String leaves out the figures that have no value.
func (figures Figures) String() string {
	table := TextTable{RightAligned: []bool{false, true, false}}
	for _, figure := range figures {
		const longestAligned = 30
		if len(figure.Text) > longestAligned {
			table.Rows = append(table.Rows, []string{figure.Name, "", figure.Text})
		} else if figure.Text != "" {
			table.Rows = append(table.Rows, []string{figure.Name, figure.Text, figure.Note})
		}
	}
	return table.String()
}
