package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Problem is something wrong in a file. Line is zero if it concerns the whole file.
type Problem struct {
	File   string
	Line   int
	Column string
	Value  string
	Cause  string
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

func shorten(text string) string {
	const longest = 80
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return text
}

// ProblemsShown is how many problems of an import are reported one by one.
const ProblemsShown = 50

// Problems keeps the earliest problems of one file, and counts them all.
type Problems struct {
	First []Problem
	Count int
}

func (p *Problems) add(problem Problem) {
	p.Count++
	at, _ := slices.BinarySearchFunc(p.First, problem.Line+1, func(kept Problem, line int) int { return cmp.Compare(kept.Line, line) })
	if at < ProblemsShown {
		p.First = slices.Insert(p.First, at, problem)
		p.First = p.First[:min(len(p.First), ProblemsShown)]
	}
}

// append adds a later file's problems.
func (p *Problems) append(later Problems) {
	p.Count += later.Count
	p.First = append(p.First, later.First[:min(len(later.First), ProblemsShown-len(p.First))]...)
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

// findings is the half of a Receiver that keeps what is said of a table's lines.
type findings struct {
	file     string
	problems Problems
	// badLines holds each bad line's first cause, if bad lines are to be set aside.
	badLines map[int]string
	warnings []warning
}

// warning is the first of the lines that have one cause.
type warning struct {
	Problem
	lines int
}

// Reject implements Receiver.
func (f *findings) Reject(line int, column, value, cause string) {
	problem := Problem{f.file, line, column, value, cause}
	if last := len(f.problems.First) - 1; last >= 0 && f.problems.First[last] == problem {
		return // each tenor of a wide row has the row's own faults
	}
	f.problems.add(problem)
	if _, known := f.badLines[line]; f.badLines != nil && !known {
		f.badLines[line] = strings.TrimPrefix(column+": "+cause, ": ")
	}
}

// Warn implements Receiver.
func (f *findings) Warn(line int, column, value, cause string) {
	i := slices.IndexFunc(f.warnings, func(w warning) bool { return w.Cause == cause && w.Column == column })
	switch {
	case i >= 0:
		f.warnings[i].lines++
	case len(f.warnings) < ProblemsShown:
		f.warnings = append(f.warnings, warning{Problem{f.file, line, column, value, cause}, 1})
	default:
		f.warnings = append(f.warnings[:ProblemsShown], warning{Problem{File: f.file, Cause: "there are more warnings than are shown"}, 1})
	}
}

func (f *findings) listWarnings() (warnings []Problem) {
	for _, w := range f.warnings {
		if w.lines > 1 {
			w.Cause += fmt.Sprintf(" (%d in all)", w.lines)
		}
		warnings = append(warnings, w.Problem)
	}
	return warnings
}
