// Command eodmtm marks a book of credit default swaps to market.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/pprof"
	"strings"
	"syscall"
	_ "time/tzdata" // --timezone must work in an image without zone files

	"github.com/alecthomas/kong"
	"github.com/rs/zerolog"

	"github.com/eodmtm/eodmtm/internal/database"
)

type commandLine struct {
	globals

	Demo      demoCommand      `cmd:"" group:"Start" help:"Mark an invented book for several nights, in a database of its own."`
	Migrate   migrateCommand   `cmd:"" group:"Start" help:"Create or upgrade the schema eodmtm."`
	Import    importCommand    `cmd:"" group:"Each night" help:"Read files into the input tables: all of them, or nothing."`
	Run       runCommand       `cmd:"" group:"Each night" help:"Mark the book for a date and publish the results."`
	Risk      riskCommand      `cmd:"" group:"Each night" help:"Store a date's stress tests, historical VaR and IR01 by node."`
	Status    statusCommand    `cmd:"" group:"Each night" help:"Say whether a date's results are ready, for monitors and later jobs."`
	Export    exportCommand    `cmd:"" group:"Results" help:"Write a view's rows, unrounded."`
	Query     queryCommand     `cmd:"" group:"Results" help:"Run one of the ready queries, or list them."`
	Price     priceCommand     `cmd:"" group:"Results" help:"Value one contract from a spread, an upfront or an intensity, storing nothing."`
	Psql      psqlCommand      `cmd:"" group:"Results" help:"Open a SQL prompt on the database."`
	Report    reportCommand    `cmd:"" group:"Results" help:"Write the morning report as one HTML file."`
	Reconcile reconcileCommand `cmd:"" group:"Operations" help:"Compare a counterparty's statement with the official marks."`
	Note      noteCommand      `cmd:"" group:"Operations" help:"Put a note on a break, or accept it."`
	Explain   explainCommand   `cmd:"" group:"Operations" help:"Work one mark out, from the inputs that its run read."`
	Override  overrideCommand  `cmd:"" group:"Operations" help:"Replace or adjust one trade's mark, for a date or a period."`
	Unwind    unwindCommand    `cmd:"" group:"Operations" help:"Take all or part of a trade's notional off, from a date."`
	Novate    novateCommand    `cmd:"" group:"Operations" help:"Give a trade another counterparty, from a date."`
	Transfer  transferCommand  `cmd:"" group:"Operations" help:"Move a trade to another book, from a date."`
	Signoff   signoffCommand   `cmd:"" group:"Operations" help:"Lock a date's results."`
	Diff      diffCommand      `cmd:"" group:"Operations" help:"Show what moved between two runs, and which inputs changed."`
	Replay    replayCommand    `cmd:"" group:"Operations" help:"Compute a run again, and report what differs."`
	Prune     pruneCommand     `cmd:"" group:"Upkeep" help:"Drop the results of superseded, trial and old runs."`
	Backup    backupCommand    `cmd:"" group:"Upkeep" help:"Write the whole book, with every version and run, to one file."`
	Restore   restoreCommand   `cmd:"" group:"Upkeep" help:"Put a backup into a new database or folder: all of it, or nothing."`
	Equity    equityCommand    `cmd:"" group:"Upkeep" help:"Fit or list the equity model's coefficients."`
	Version   versionCommand   `cmd:"" group:"Upkeep" help:"Print the program's version."`
}

const description = `Marks a book of credit default swaps to market. Try: eodmtm demo

Each setting is a flag, an EODMTM_* variable or a line of the config file, in that order of precedence.`

func main() { os.Exit(int(execute(os.Args[1:]))) }

func execute(args []string) exitCode {
	env := newEnvironment()
	if len(args) == 0 || args[0] == "help" {
		args = append(args[min(1, len(args)):], "--help")
	}
	unsetBlankVariables()
	var line commandLine
	parser := newParser(&line)
	parsed, err := parser.Parse(joinNegativeNumbers(separatePsqlArguments(args, parser.Model.Flags)))
	if err != nil {
		env.setUpLog(earlyLogFormat(args), zerolog.InfoLevel)
		// kong blames a bad config file on the first flag that it looks up there.
		message := strings.TrimPrefix(err.Error(), "--help: ")
		return env.finish(usagef("%s; see eodmtm --help", withoutPasswords(message, args)))
	}
	env.globals = line.globals
	env.typed = typedFlags(parsed)
	env.setUpLog(line.LogFormat, line.LogLevel)
	if line.CPUProfile != "" {
		if err := startCPUProfile(line.CPUProfile); err != nil {
			return env.finish(err)
		}
		defer pprof.StopCPUProfile()
	}
	return env.finish(runUntilStopped(parsed, env))
}

// runUntilStopped runs the chosen command under a context that a signal or --timeout cancels.
func runUntilStopped(parsed *kong.Context, env *environment) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills at once
	if env.Timeout < 0 {
		return usagef("--timeout %s is negative; give a length of time such as 30m", env.Timeout)
	}
	if env.Timeout > 0 {
		timedOut := fmt.Errorf("--timeout %s has passed; look in pg_stat_activity for what held it up, or allow more",
			env.Timeout)
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, env.Timeout, timedOut)
		defer cancel()
	}
	parsed.BindTo(ctx, (*context.Context)(nil))
	err := parsed.Run(env)
	if ctx.Err() == nil || exitCodeOf(err) != exitFailed {
		return err
	}
	// A cancelled call fails in many ways, so name the cause instead. An unanswered commit must still be reported.
	cause := context.Cause(ctx)
	if errors.Is(err, cause) || errors.Is(err, database.ErrCommitUnanswered) {
		return err
	}
	return fmt.Errorf("stopped: %w", cause)
}

func typedFlags(parsed *kong.Context) map[string]bool {
	typed := make(map[string]bool)
	for _, step := range parsed.Path {
		if step.Flag != nil && !step.Resolved {
			typed[step.Flag.Name] = true
		}
	}
	return typed
}

func startCPUProfile(path string) error {
	profile, err := os.Create(path)
	if err != nil {
		return err
	}
	return pprof.StartCPUProfile(profile)
}

// unsetBlankVariables lets a blank EODMTM_* variable mean "not set", as templates for schedulers often leave them.
func unsetBlankVariables() {
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "EODMTM_") && value == "" {
			_ = os.Unsetenv(name) // cannot fail for a name from the environment
		}
	}
}

func newParser(line *commandLine) *kong.Kong {
	return kong.Must(line,
		kong.Name("eodmtm"),
		kong.Description(description),
		kong.DefaultEnvars("EODMTM"),
		kong.Resolvers(new(configFile)),
		helpVariables(),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, FlagsLast: true, WrapUpperBound: 120}),
		kong.Help(printHelpWithExitCodes),
	)
}

func printHelpWithExitCodes(options kong.HelpOptions, ctx *kong.Context) error {
	err := kong.DefaultHelpPrinter(options, ctx)
	if command := ctx.Selected(); command != nil && command.Name == "status" { // its help gives its own codes
		return err
	}
	_, printErr := fmt.Fprint(ctx.Stdout, exitCodesHelp)
	return errors.Join(err, printErr)
}

// withoutPasswords hides any argument that looks like a database address, which the parser may have quoted.
func withoutPasswords(message string, args []string) string {
	for _, arg := range args {
		if _, secret, found := strings.Cut(arg, ":"); found && strings.Contains(arg, "@") {
			message = strings.ReplaceAll(message, secret, "...")
		} else if _, secret, found := strings.Cut(arg, "password="); found && secret != "" {
			message = strings.ReplaceAll(message, secret, "...")
		}
	}
	return message
}
