package main

import (
	"strings"
	"time"

	"github.com/alecthomas/kong"
	"github.com/rs/zerolog"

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

// notBlank checks a flag whose text is stored for the record.
func notBlank(flag, value string) error {
	if strings.TrimSpace(value) == "" {
		return usagef("--%s is blank; it goes on the record, so give it some text", flag)
	}
	return nil
}
