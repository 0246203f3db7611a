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
	return fmt.Errorf("%d problems in the input, so %w; correct them and try again", p.Count, ErrBadInput)
}

const causeBlank = "blank, and a value is required"

// fileProblems is the half of a Receiver that keeps problems.
type fileProblems struct {
	file     string
	problems Problems
}

// Reject implements Receiver.
func (f *fileProblems) Reject(line int, column, value, cause string) {
	f.problems.add(Problem{f.file, line, column, value, cause})
}
