package ingest

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/formats"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// Problem is something wrong in a file. Line is zero if it concerns the whole file.
type Problem struct {
	File   string
	Line   int
	Column string
	Value  string
	Cause  string

	// badHeader says that the header does not fit, and that Cause offers flags as the remedy.
	badHeader bool
}

func (p Problem) Error() string {
	place := p.File
	if p.Line > 0 {
		place += fmt.Sprintf(", line %d", p.Line)
	}
	if p.Column != "" {
		place += ", column " + p.Column
	}
	if p.Value != "" {
		place += fmt.Sprintf(", value %q", shorten(p.Value))
	}
	return place + ": " + p.Cause
}

// inFile turns a fault that a lower package found into a Problem of the file, and returns any other error as it is.
func inFile(file string, err error) error {
	if fault, ok := errors.AsType[*tabular.Error](err); ok {
		return Problem{File: file, Line: fault.Line, Cause: fault.Cause}
	}
	if fault, ok := errors.AsType[*formats.Error](err); ok {
		return Problem{File: file, Line: fault.Line, Column: fault.Column, Value: fault.Value, Cause: fault.Cause}
	}
	return err
}

func shorten(text string) string {
	const longest = 80
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return text
}

// counted writes a number of things, such as "1 row" or "2 rows".
func counted(count int64, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

// ProblemsShown is how many problems of an import are reported one by one.
const ProblemsShown = 50

// Problems keeps the earliest problems of one file, and counts them all.
type Problems struct {
	First []Problem
	Count int
}

// add keeps the problems in the order of their lines.
func (p *Problems) add(problem Problem) {
	p.Count++
	at := sort.Search(len(p.First), func(i int) bool { return p.First[i].Line > problem.Line })
	if at < ProblemsShown {
		p.First = slices.Insert(p.First, at, problem)
		p.First = p.First[:min(len(p.First), ProblemsShown)]
	}
}

// append adds a later file's problems.
func (p *Problems) append(later Problems) {
	p.Count += later.Count
	room := ProblemsShown - len(p.First)
	p.First = append(p.First, later.First[:min(len(later.First), room)]...)
}

func (p *Problems) asError() error {
	if p.Count == 0 {
		return nil
	}
	count := fmt.Sprintf("%d problems in the input", p.Count)
	if p.Count == 1 {
		count = "1 problem in the input"
	} else if p.Count > len(p.First) {
		count += fmt.Sprintf(", of which the first %d are shown", len(p.First))
	}
	return fmt.Errorf("%s, so %w", count, ErrBadInput)
}

const causeBlank = "blank, and a value is required"

// lineReport is the half of a rowReceiver that keeps what is said of a table's lines.
type lineReport struct {
	file     string
	problems Problems
	// badLines holds each bad line's first cause. It is nil unless bad lines are to be skipped.
	badLines map[int]string
	warnings []countedWarning
	guesses  []guess
}

// countedWarning is the first of the lines that have one cause, and how many they are.
type countedWarning struct {
	Problem
	lines int
}

// Reject implements rowReceiver.
func (r *lineReport) Reject(line int, column, value, cause string) {
	problem := Problem{File: r.file, Line: line, Column: column, Value: value, Cause: cause}
	problem.Cause += guessRemedy(r.guesses, column)
	if last := len(r.problems.First) - 1; last >= 0 && r.problems.First[last] == problem {
		return // a fault of a wide row comes once from each of its tenors
	}
	r.problems.add(problem)
	if _, known := r.badLines[line]; r.badLines != nil && !known {
		r.badLines[line] = strings.TrimPrefix(column+": "+cause, ": ")
	}
}

// Warn implements rowReceiver.
func (r *lineReport) Warn(line int, column, value, cause string) {
	i := slices.IndexFunc(r.warnings, func(w countedWarning) bool { return w.Cause == cause && w.Column == column })
	if i >= 0 {
		r.warnings[i].lines++
		return
	}
	warning := Problem{File: r.file, Line: line, Column: column, Value: value, Cause: cause}
	if len(r.warnings) >= ProblemsShown {
		r.warnings = r.warnings[:ProblemsShown]
		warning = Problem{File: r.file, Cause: "there are more warnings than are shown"}
	}
	r.warnings = append(r.warnings, countedWarning{Problem: warning, lines: 1})
}

func (r *lineReport) listWarnings() (warnings []Problem) {
	for _, w := range r.warnings {
		if w.lines > 1 {
			w.Cause += fmt.Sprintf(" (%d in all)", w.lines)
		}
		warnings = append(warnings, w.Problem)
	}
	return warnings
}
