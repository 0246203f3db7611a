package main

import (
	"cmp"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

// TestStories plays each story in testdata/stories, whose README gives their form.
func TestStories(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob("testdata/stories/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no stories: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txt"), func(t *testing.T) {
			t.Parallel()
			s := story{DB: pgtest.New(t), t: t, folder: t.TempDir()}
			for _, step := range stepsOf(s.layOut(path)) {
				s.play(step)
			}
		})
	}
}

// story is a database and a folder of files, with what the last command printed.
type story struct {
	*pgtest.DB
	t       *testing.T
	folder  string
	printed string
	// answer is the part of it on standard output.
	answer []byte
}

// storyStep is a line of a story, with the indented lines below it.
type storyStep struct {
	line       int
	sign, text string
	rows       []string
}

var fileHeading = regexp.MustCompile(`(?m)^-- (\S+) --\n`)

// layOut writes a story's files, and returns the script before them.
func (s *story) layOut(path string) (script string) {
	text, err := os.ReadFile(path)
	if err != nil {
		s.t.Fatal(err)
	}
	folder := strings.TrimSuffix(path, ".txt")
	if _, err := os.Stat(folder); err == nil {
		if err := os.CopyFS(s.folder, os.DirFS(folder)); err != nil {
			s.t.Fatal(err)
		}
	}
	parts := fileHeading.Split(string(text), -1)
	for i, heading := range fileHeading.FindAllStringSubmatch(string(text), -1) {
		if err := os.WriteFile(filepath.Join(s.folder, heading[1]), []byte(parts[i+1]), 0o600); err != nil {
			s.t.Fatal(err)
		}
	}
	return parts[0]
}

func stepsOf(script string) (steps []storyStep) {
	for i, line := range strings.Split(script, "\n") {
		switch {
		case line == "" || strings.HasPrefix(line, "#"):
		case strings.HasPrefix(line, " "):
			last := &steps[len(steps)-1]
			last.rows = append(last.rows, strings.TrimSpace(line))
		default:
			sign, text, _ := strings.Cut(line, " ")
			steps = append(steps, storyStep{line: i + 1, sign: sign, text: text})
		}
	}
	return steps
}

func (s *story) play(step storyStep) {
	switch step.sign {
	case "$":
		s.runCommand(step)
	case "!":
		s.Exec(step.text)
	case "?":
		s.checkRows(step)
	case "=":
		s.checkField(step)
	case "~", "!~":
		isPrinted := strings.Contains(strings.ToLower(s.printed), strings.ToLower(step.text))
		if isPrinted != (step.sign == "~") {
			s.t.Errorf("line %d: %s %s, but the command printed:\n%s", step.line, step.sign, step.text, s.printed)
		}
	default:
		s.t.Fatalf("line %d: unknown sign %q", step.line, step.sign)
	}
}

func (s *story) runCommand(step storyStep) {
	args, codes, _ := strings.Cut(step.text, " => ")
	command := exec.CommandContext(s.t.Context(), "eodmtm", strings.Fields(args)...)
	command.Dir = s.folder
	command.Env = append(os.Environ(), "EODMTM_DB="+s.URL, "HOME="+s.folder, "GORACE="+raceOptions)
	var log strings.Builder
	command.Stderr = &log
	answer, err := command.Output()
	s.answer = answer
	s.printed = string(answer) + log.String()
	code := strconv.Itoa(command.ProcessState.ExitCode())
	if !slices.Contains(strings.Fields(cmp.Or(codes, "0")), code) {
		s.t.Fatalf("line %d: %s: exit code %s (%v):\n%s", step.line, step.text, code, err, s.printed)
	}
}

// withTolerance parts a step's text from its tolerance, and returns how to compare a cell with the wanted one.
func (s *story) withTolerance(step storyStep) (text string, isSameCell func(got, want string) bool) {
	text, given, _ := strings.Cut(step.text, " ±")
	tolerance, err := strconv.ParseFloat(cmp.Or(given, "0.02"), 64)
	if err != nil {
		s.t.Fatalf("line %d: %v", step.line, err)
	}
	return text, func(got, want string) bool {
		gotNumber, gotErr := strconv.ParseFloat(got, 64)
		wantNumber, wantErr := strconv.ParseFloat(want, 64)
		return got == want || gotErr == nil && wantErr == nil && math.Abs(gotNumber-wantNumber) <= tolerance
	}
}

func (s *story) checkField(step storyStep) {
	text, isSameCell := s.withTolerance(step)
	field, want, _ := strings.Cut(text, " ")
	// PostgreSQL reads the JSON.
	got := s.Text("SELECT coalesce($1::text::jsonb #>> $2, 'null')", string(s.answer), strings.Split(field, "."))
	if !isSameCell(got, want) {
		s.t.Errorf("line %d: %s is %s, want %s", step.line, field, got, want)
	}
}

func (s *story) checkRows(step storyStep) {
	query, isSameCell := s.withTolerance(step)
	isSameRow := func(got, want string) bool {
		return slices.EqualFunc(strings.Split(got, "|"), strings.Split(want, "|"), isSameCell)
	}
	got := strings.FieldsFunc(s.Text(query), func(r rune) bool { return r == '\n' })
	if !slices.EqualFunc(got, step.rows, isSameRow) {
		s.t.Errorf("line %d: %s:\n got %q\nwant %q", step.line, query, got, step.rows)
	}
}
