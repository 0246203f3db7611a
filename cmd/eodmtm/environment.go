package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/term"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/inert"
	"github.com/eodmtm/eodmtm/internal/progress"
)

// environment is what commands get from the process.
type environment struct {
	globals
	stdin            io.Reader
	stdout           io.Writer
	stdoutIsTerminal bool
	log              zerolog.Logger
	progress         progress.Reporter
	// typed holds the flags that were given on the command line itself.
	typed map[string]bool
}

// newEnvironment logs in the default way, so that an error in the flags can be reported.
func newEnvironment() *environment {
	env := &environment{stdin: os.Stdin, stdout: os.Stdout, stdoutIsTerminal: isTerminal(os.Stdout)}
	env.setUpLog(logAuto, zerolog.InfoLevel)
	return env
}

var lineBreaks = strings.NewReplacer(":\n\t", ": ", "\n\t", "; ", "\n", "; ")

func onOneLine(message any) string { return inert.Terminal(lineBreaks.Replace(fmt.Sprint(message))) }

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func (env *environment) setUpLog(format logFormat, level zerolog.Level) {
	var out io.Writer = os.Stderr
	env.progress.Terminal = nil
	if isTerminal(os.Stderr) && format != logJSON {
		env.progress.Terminal = os.Stderr
	}
	if format == logText || env.progress.Terminal != nil {
		out = zerolog.ConsoleWriter{
			Out:           os.Stderr,
			TimeFormat:    time.TimeOnly,
			NoColor:       env.progress.Terminal == nil || os.Getenv("NO_COLOR") != "",
			FormatMessage: onOneLine,
		}
	}
	env.log = zerolog.New(out).Level(level).With().Timestamp().Logger()
	env.progress.Log = env.log
}

func (env *environment) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(env.stdout, format, args...) // the exit code carries the outcome even if nobody reads this
}

// now returns the time in --timezone.
func (env *environment) now() (time.Time, error) {
	zone, err := time.LoadLocation(env.Timezone)
	if err != nil {
		return time.Now(), usagef("--timezone: %v; write a name such as Europe/London or UTC", err)
	}
	return time.Now().In(zone), nil
}

// dateOrToday returns date or, if none was given, today in --timezone.
func (env *environment) dateOrToday(date dates.Date) (dates.Date, error) {
	now, err := env.now()
	if err == nil && date == dates.None {
		date = dates.FromTime(now)
		env.log.Info().Msgf("no --date was given, so the date is today, %s, in the time zone %s (%s)",
			date, now.Location(), now.Format("MST"))
	}
	return date, err
}
