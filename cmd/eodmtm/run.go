package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/plural"
)

// curveFlags are the settings that decide which curves a date gets.
type curveFlags struct {
	Model          legs.Model            `default:"isda" help:"One of: ${models}."`
	Discount       []book.CurveName      `placeholder:"CURVE" help:"Discount this curve's currency on it, instead of on the overnight or Libor curve. Repeatable."`
	NegativeHazard curves.NegativeHazard `enum:"refuse,allow,floor" default:"refuse" help:"For quotes that need a negative hazard rate: refuse, allow or floor."`
	Claim          curves.Claim          `enum:"face-accrued,no-default" default:"face-accrued" help:"A bondholder's claim in default: face-accrued or no-default."`
	Holidays       curves.Holidays       `enum:"isda,none" default:"isda" help:"isda applies ISDA's Tokyo and New York holiday lists to yen and dollars; none applies neither."`
	StaleDays      int                   `default:"5" help:"How many weekdays old a quote may be and still stand in."`
}

// mostDaysBack bounds how many weekdays of quotes a night reads.
const mostDaysBack = 260

func (f curveFlags) settings() (market.Settings, error) {
	settings := market.DefaultSettings()
	settings.Model = f.Model
	settings.Discount = f.Discount
	settings.NegativeHazard = f.NegativeHazard
	settings.Claim = f.Claim
	settings.Holidays = f.Holidays
	settings.StaleDays = f.StaleDays
	return settings, within("stale-days", &f.StaleDays, 0, mostDaysBack)
}

type workerFlag struct {
	Workers *int `placeholder:"N" help:"How many names or batches of trades to work on at once (default: the number of processors). No result depends on it."`
}

func (f workerFlag) job(env *environment) (job.Job, error) {
	const mostWorkers = 1024
	j := job.Job{Workers: runtime.GOMAXPROCS(0), Progress: env.progress, Retries: env.retries()}
	if f.Workers != nil {
		j.Workers = *f.Workers
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbagePct)
	}
	return j, within("workers", f.Workers, 1, mostWorkers)
}

// garbagePct is how far garbage may grow a job's heap. Curves, quotes and history live for the whole command,
// and Go's default of 100 would double their memory.
const garbagePct = 50

type runCommand struct {
	Date dates.Date `placeholder:"YYYY-MM-DD" help:"The valuation date (default: today in --timezone)."`
	To   dates.Date `placeholder:"YYYY-MM-DD" help:"Go on to mark each weekday up to this date."`
	curveFlags
	ReportCurrency book.Currency `placeholder:"CCY" help:"Also give marks, risk and P&L in this currency."`
	Trial          bool          `help:"Store the run without making it the date's official one."`
	Force          bool          `help:"Run even if the inputs, the settings and the program are those of the last run."`
	Restate        *string       `placeholder:"REASON" help:"Replace the results of a date that is signed off, and record why."`
	RecoveryPct    *float64      `aliases:"recovery" placeholder:"PCT" help:"With --trial: use this recovery rate for every curve."`
	MetricsFile    string        `placeholder:"FILE" help:"Write the outcome here for Prometheus's textfile collector."`
	BorrowShape    bool          `help:"Give a name with one quoted tenor the curve shape of its peers, instead of a flat curve."`

	Severity []string `placeholder:"CODE=LEVEL" help:"Make an exception code an error or a warning. Repeatable."`

	Risk      bool      `group:"Scenario risk" help:"After each date, also store its stress, VaR and IR01 by node, as eodmtm risk does."`
	RiskFlags riskFlags `embed:"" group:"Scenario risk"`

	Limits limitFlags  `embed:"" group:"Data checks (0 turns one off)"`
	Equity equityFlags `embed:"" prefix:"equity-" group:"Equity model"`
	workerFlag
}

// request checks the flags, and returns all of a request but its date and any stored equity coefficients.
func (c *runCommand) request() (request job.Request, err error) {
	settings := load.DefaultSettings()
	settings.Settings, err = c.settings()
	if err != nil {
		return request, err
	}
	settings.Equity, err = c.Equity.settings()
	if err != nil {
		return request, err
	}
	settings.ReportCurrency = book.Currency(strings.ToUpper(string(c.ReportCurrency)))
	settings.RecoveryPct = c.RecoveryPct
	settings.BorrowShape = c.BorrowShape
	settings.Limits, err = c.Limits.limits()
	if err != nil {
		return request, err
	}

	settings.Severities, err = book.ParseSeverities(c.Severity)
	if err != nil {
		return request, usagef("--severity: %v", err)
	}

	if _, err := c.RiskFlags.riskSettings(); err != nil {
		return request, err
	}
	request = job.Request{Trial: c.Trial, Force: c.Force, Settings: settings}
	if c.Restate != nil {
		request.Restate = *c.Restate
		if err := notBlank("restate", request.Restate); err != nil {
			return request, err
		}
	}
	if c.RecoveryPct != nil && !c.Trial {
		return request, usagef("--recovery-pct overrules every quote, so it needs --trial")
	}
	if code := string(settings.ReportCurrency); code != "" && !currencyCode.MatchString(code) {
		return request, usagef("--report-currency %s is not a three-letter code such as USD", code)
	}
	return request, within("recovery-pct", c.RecoveryPct, 0, 99)
}

var currencyCode = regexp.MustCompile(`^[A-Z]{3}$`)

func (c *runCommand) Run(ctx context.Context, env *environment) error {
	request, err := c.request()
	if err != nil {
		return err
	}
	j, err := c.job(env)
	if err != nil {
		return err
	}
	request.Date, err = env.dateOrToday(c.Date)
	if err != nil {
		return err
	}
	if c.To != dates.None && c.To < request.Date {
		return usagef("--to %s is before --date %s", c.To, request.Date)
	}
	started := time.Now()
	reachedNights := false
	err = env.withDB(ctx, database.Open, func(db *database.DB) error {
		j.DB = db
		var nights []dates.Date
		err := j.Retries.Do(ctx, func() (err error) {
			nights, err = j.Dates(ctx, request.Date, max(c.To, request.Date))
			if err != nil {
				return err
			}
			request.Settings.Equity.Coefficients, err = c.Equity.coefficients(ctx, db)
			return err
		})
		if err != nil {
			return err
		}
		reachedNights = true
		return c.runNights(ctx, env, j, request, nights)
	})
	if !reachedNights { // the scheduler still gets its summary and metrics
		s, err := summarise(env, request, job.Outcome{}, cmp.Or(context.Cause(ctx), err))
		return c.conclude(env, s, started, err)
	}
	return err
}

// runNights stops at the first night that fails, and goes on after one that only needs a person's attention.
func (c *runCommand) runNights(
	ctx context.Context, env *environment, j job.Job, request job.Request, nights []dates.Date,
) error {
	var attention error
	for i, date := range nights {
		started := time.Now()
		request.Date = date
		outcome, err := j.Run(ctx, request)
		if err == nil && !request.Trial {
			warnOfUnreconciled(ctx, env.log, j, date)
		}
		s, err := summarise(env, request, outcome, err)
		if c.Risk && s.Failure == "" {
			err = c.addRisk(ctx, env, j, &s, err)
		}
		err = c.conclude(env, s, started, err)
		switch exitCodeOf(err) {
		case exitDone:
		case exitAttention:
			attention = err
		default:
			if i > 0 {
				return fmt.Errorf("%w (%s to %s are done; go on with --date %s)", err, nights[0], nights[i-1], date)
			}
			return err
		}
	}
	warnOfOutdatedPnL(ctx, env.log, j)
	return attention
}

// addRisk stores the risk of a night that has been published, and returns the graver of their errors.
func (c *runCommand) addRisk(ctx context.Context, env *environment, j job.Job, night *summary, nightErr error) error {
	started := time.Now()
	settings, _ := c.RiskFlags.riskSettings() // request has checked them
	request := job.RiskRequest{Date: night.Date, RunID: night.RunID, Settings: settings}
	outcome, err := j.Risk(ctx, request)
	s, err := concludeRisk(env, request, started, outcome, err)
	night.Risk = &s
	if s.Failure == "" {
		return errors.Join(nightErr, err)
	}
	err = fmt.Errorf("the marks of %s are published, but not their risk: %w", night.Date, err)
	if ctx.Err() != nil || database.IsConnectionFault(err) {
		return err // the scheduler's next try finds the night done, and does its risk
	}
	return errors.Join(nightErr, attentionf("%v", err))
}

func warnOfUnreconciled(ctx context.Context, log zerolog.Logger, j job.Job, date dates.Date) {
	senders, _ := j.Unreconciled(ctx, date) // the night is published whether or not this can be read
	if len(senders) > 0 {
		log.Warn().Msgf("these statements of %s were held against an earlier run, and their breaks stay open "+
			"until they are reconciled with the new one: %s", date, strings.Join(senders, ", "))
	}
}

func warnOfOutdatedPnL(ctx context.Context, log zerolog.Logger, j job.Job) {
	outdated, err := j.Outdated(ctx)
	if err != nil || len(outdated) == 0 {
		return
	}
	first := outdated[0]
	last := outdated[len(outdated)-1]
	log.Warn().Msgf("the P&L of %s starts from a run that is no longer official, "+
		"so sums of P&L and cash over nights are off; bring it up to date with: eodmtm run --date %s --to %s"+
		" (and --restate REASON if any of those nights is signed off)", first, first, last)
}

func logOutcome(log zerolog.Logger, outcome job.Outcome) {
	if outcome.Unchanged {
		log.Info().Msgf("%s: nothing to do; run %d already has the same inputs, settings and program, "+
			"all unchanged (--force runs anyway)", outcome.Date, outcome.ID)
		return
	}
	for _, exception := range outcome.Notable {
		event := log.Warn()
		if exception.Severity == book.Error {
			event = log.Error()
		}
		if exception.TradeID != "" {
			event.Str("trade_id", exception.TradeID)
		}
		message := exception.Message
		if exception.Trades > 1 {
			event.Int64("trades", exception.Trades)
			message += fmt.Sprintf(" (%d trades in all)", exception.Trades)
		}
		event.Str("code", string(exception.Code)).Msg(message)
	}
	counts := outcome.Counts
	log.Info().Msgf("%s: published run %d with %s on %s; %s, %s", outcome.Date, outcome.ID,
		plural.Count(counts.Marks, "mark"), plural.Count(counts.Curves, "curve"),
		plural.Count(counts.Errors, "error"), plural.Count(counts.Warnings, "warning"))
}
