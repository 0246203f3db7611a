package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kong"
	"github.com/jackc/pgx/v5"
	"github.com/pelletier/go-toml/v2"
	"github.com/rs/zerolog"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/report/export"
)

type logFormat string

const (
	logAuto logFormat = "auto"
	logJSON logFormat = "json"
	logText logFormat = "text"
)

type globals struct {
	DB         string        `name:"db" placeholder:"URL|FOLDER" help:"A PostgreSQL URL, or a folder for a private server that runs while a command uses it."`
	Config     string        `placeholder:"FILE" help:"A TOML file of settings, with lines such as: stale-days = 3"`
	Timezone   string        `default:"Local" help:"The zone that decides what today is, such as America/New_York."`
	PGBin      string        `name:"pg-bin" placeholder:"FOLDER" help:"Where PostgreSQL's programs are, if not in a usual place."`
	LogFormat  logFormat     `enum:"auto,json,text" default:"auto" help:"json, text, or auto: text on a terminal and json elsewhere."`
	LogLevel   zerolog.Level `default:"info" help:"debug, info, warn or error."`
	Timeout    time.Duration `placeholder:"DURATION" help:"Give up after this long, such as 30m, leaving nothing half done (default: never)."`
	Retries    uint8         `default:"7" help:"How often run, import and migrate start again after a connection fault. Seven pauses take 16 seconds."`
	CPUProfile string        `name:"cpu-profile" hidden:"" help:"Write a profile for go tool pprof to this file."`
}

func helpVariables() kong.Vars {
	var models []string
	for _, model := range legs.Models() {
		models = append(models, model.Name)
	}
	return kong.Vars{
		"models": strings.Join(models, ", "),
		"kinds":  strings.Join(ingest.KindNames(), ", "),
		"views":  strings.Join(export.Views(), ", "),
	}
}

// within checks that a flag, if it has a value, has one in its range.
func within[Number int | float64](flag string, value *Number, lowest, highest Number) error {
	if value == nil || lowest <= *value && *value <= highest { // false for NaN
		return nil
	}
	return usagef("--%s is %g; give %g to %g", flag, float64(*value), float64(lowest), float64(highest))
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
		env.log.Info().Msgf("no --date was given, so the date is today, %s, in the time zone %s (%s)", date, now.Location(), now.Format("MST"))
	}
	return date, err
}

func (env *environment) retries() database.Retries {
	return database.Retries{Most: int(env.Retries), Notify: func(fault error, pause time.Duration) {
		env.log.Warn().Msgf("trying again in %s after a connection fault: %v", pause, fault)
	}}
}

type opener func(context.Context, database.Location) (*database.DB, error)

// withDB runs use on the database that --db names.
func (env *environment) withDB(ctx context.Context, open opener, use func(*database.DB) error) error {
	if env.DB == "" {
		return usagef("no database is named; give --db or EODMTM_DB a PostgreSQL URL, or a folder for a private server")
	}
	db, err := open(ctx, database.Location{Address: env.DB, BinDir: env.PGBin})
	if err != nil {
		return err
	}
	defer db.Close()
	return use(db)
}

// withRetriedDB is withDB for work that is safe to repeat after a connection fault.
func (env *environment) withRetriedDB(ctx context.Context, open opener, use func(*database.DB) error) error {
	return env.retries().Do(ctx, func() error { return env.withDB(ctx, open, use) })
}

const (
	reading = false
	writing = true
)

// withConn runs use in a session on an existing database whose schema suits this program.
func (env *environment) withConn(ctx context.Context, willWrite bool, use func(*database.DB, *pgx.Conn) error) error {
	return env.withDB(ctx, database.Open, func(db *database.DB) error {
		return db.With(ctx, func(conn *pgx.Conn) error {
			if err := database.CheckSchema(ctx, conn, willWrite); err != nil {
				return err
			}
			return use(db, conn)
		})
	})
}

// configFile gives flags the values of the file that --config names.
type configFile struct {
	loaded bool
	values map[string]any // as the TOML and flag libraries have them
}

func (*configFile) Validate(*kong.Application) error { return nil }

func (c *configFile) Resolve(ctx *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	if !c.loaded {
		c.loaded = true
		if err := c.load(ctx); err != nil {
			return nil, err
		}
	}
	// Left to itself, kong would rank a file above the environment.
	if slices.ContainsFunc(flag.Envs, func(name string) bool { return os.Getenv(name) != "" }) {
		return nil, nil
	}
	switch value := c.values[flag.Name].(type) {
	case nil, []any:
		return value, nil
	case map[string]any: // map and set are tables of pairs
		var pairs []any
		for _, key := range slices.Sorted(maps.Keys(value)) {
			pairs = append(pairs, fmt.Sprintf("%s=%v", key, value[key]))
		}
		return pairs, nil
	default:
		return fmt.Sprint(value), nil
	}
}

// given returns a flag's value from the command line or the environment.
func given(ctx *kong.Context, flag string) string {
	for _, step := range ctx.Path {
		if step.Flag != nil && step.Flag.Name == flag {
			typed, _ := ctx.FlagValue(step.Flag).(string)
			return typed
		}
	}
	return os.Getenv("EODMTM_" + strings.ToUpper(flag))
}

func (c *configFile) load(ctx *kong.Context) error {
	path, layout := given(ctx, "config"), given(ctx, "layout")
	var file map[string]any
	if path != "" {
		text, err := os.ReadFile(path)
		if err != nil {
			return fmt.Errorf("the config file: %w", err)
		}
		if err := toml.Unmarshal(text, &file); err != nil {
			if decodeErr, ok := errors.AsType[*toml.DecodeError](err); ok {
				line, _ := decodeErr.Position()
				path += fmt.Sprintf(", line %d", line)
			}
			return fmt.Errorf(`%s: %w; write lines such as model = "isda", with text in quotes`, path, err)
		}
	}
	layouts, _ := file["layout"].(map[string]any)
	chosen, found := layouts[layout].(map[string]any)
	if layout != "" && !found {
		return fmt.Errorf("--layout %s: the file that --config names has no [layout.%[1]s]", layout)
	}
	delete(file, "layout")
	known := make(map[string]bool)
	_ = kong.Visit(ctx.Model, func(node kong.Visitable, next kong.Next) error { // the visitor never fails
		if flag, ok := node.(*kong.Flag); ok {
			known[flag.Name] = true
		}
		return next(nil)
	})
	c.values = make(map[string]any)
	for _, settings := range []map[string]any{file, chosen} {
		for key, value := range settings {
			name := strings.ReplaceAll(key, "_", "-")
			if !known[name] {
				return fmt.Errorf("%s: %q is not a setting; use the name of a flag, without its dashes", path, key)
			}
			c.values[name] = value
		}
	}
	return nil
}
