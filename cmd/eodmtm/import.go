package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/inert"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// readingFlags say how to read a table whose own header and cells leave something open.
type readingFlags struct {
	Map       []string       `group:"Reading" sep:"none" placeholder:"HEADER=COLUMN" help:"Read a header as a column, such as Spread=spread_pct; HEADER= leaves it out. Repeatable."`
	Set       []string       `group:"Reading" sep:"none" placeholder:"COLUMN=VALUE" help:"Fill a column that is missing or blank. Repeatable."`
	DateOrder spelling.Order `group:"Reading" enum:",dmy,mdy,ymd" default:"" placeholder:"ORDER" help:"dmy, mdy or ymd, for dates such as 01/02/2026."`
	Decimal   string         `group:"Reading" enum:",point,comma" default:"" placeholder:"MARK" help:"point or comma, for numbers such as 1,234."`
	Sheet     string         `group:"Reading" placeholder:"NAME" help:"Read this sheet of a workbook alone."`
	Layout    string         `group:"Reading" placeholder:"NAME" help:"Take flags from the config file's [layout.NAME]."`
}

var decimalMarks = map[string]spelling.Mark{"point": spelling.Point, "comma": spelling.Comma}

func (f readingFlags) options(kind *ingest.Kind) (ingest.Options, error) {
	options := ingest.Options{
		Kind:      kind,
		Map:       f.Map,
		Set:       f.Set,
		DateOrder: f.DateOrder,
		Sheet:     f.Sheet,
		Decimal:   decimalMarks[f.Decimal],
	}
	if err := options.Check(); err != nil {
		return options, usagef("%v", err)
	}
	return options, nil
}

type importCommand struct {
	Files       []string `arg:"" name:"file" help:"The files to read; - is standard input."`
	Kind        string   `placeholder:"KIND" help:"What the files hold, if their headers leave it open: ${kinds}."`
	DryRun      bool     `help:"Show what would be added and changed, and store nothing."`
	SkipBadRows bool     `help:"Store the good rows, write the others to FILE.rejected.csv, and exit with 3."`
	RejectsDir  string   `placeholder:"FOLDER" help:"Write those files here instead of beside the input."`
	NamesAcross bool     `group:"Reading" help:"Dates run down, and each other header is an entity; --map names=spread_bp states the unit."`
	Party       string   `group:"Reading" placeholder:"ID" help:"Which party of an FpML confirmation we are."`
	readingFlags
	adoptionFlags
}

var unsafeInFileName = strings.NewReplacer("/", "_", "[", ".", "]", "", " ", "_")

// rejectsPath names the file for a table's bad rows.
// A table's name is its file's, with any sheet or entry in brackets.
func (c *importCommand) rejectsPath(table string) string {
	folder := "."
	name := table
	for _, path := range c.Files {
		if table == path || strings.HasPrefix(table, path+"[") {
			folder = filepath.Dir(path)
			name = filepath.Base(path) + table[len(path):]
		}
	}
	return filepath.Join(cmp.Or(c.RejectsDir, folder), unsafeInFileName.Replace(name)+".rejected.csv")
}

func (c *importCommand) Run(ctx context.Context, env *environment) error {
	if c.Kind != "" && ingest.KindNamed(c.Kind) == nil {
		return usagef("--kind %s is not a kind of input; use %s", c.Kind, strings.Join(ingest.KindNames(), ", "))
	}
	options, err := c.options(ingest.KindNamed(c.Kind))
	if err != nil {
		return err
	}
	options.NamesAcross = c.NamesAcross
	if err := options.CheckNamesAcross(); err != nil {
		return usagef("%v", err)
	}
	if err := c.adoptionFlags.addTo(&options, env); err != nil {
		return err
	}
	options.Party = c.Party
	options.DryRun = c.DryRun
	options.Progress = env.progress
	var rejectFiles []string
	if c.SkipBadRows {
		options.Rejects = func(table string, write func(io.Writer) error) error {
			path := c.rejectsPath(table)
			if slices.Contains(rejectFiles, path) { // a file that fills two kinds, or two files of one name
				path = strings.TrimSuffix(path, "csv") + strconv.Itoa(len(rejectFiles)+1) + ".csv"
			}
			rejectFiles = append(rejectFiles, path)
			return env.writeOutput(path, write)
		}
	}
	open := database.OpenOrCreate
	if c.DryRun {
		open = database.Open
	}
	var files []*ingest.File
	for _, path := range c.Files {
		file, err := ingest.Open(path, env.stdin)
		if err != nil {
			return err
		}
		defer file.Close()
		files = append(files, file)
	}
	return env.withRetriedDB(ctx, open, func(db *database.DB) error {
		rejectFiles = nil
		return db.With(ctx, func(conn *pgx.Conn) error {
			if err := c.prepareSchema(ctx, env, db, conn); err != nil {
				return err
			}
			result, err := ingest.Import(ctx, conn, files, options)
			env.reportImport(result)
			if err != nil {
				return err
			}
			if c.DryRun {
				env.printf("This was a dry run: nothing was stored.\n")
			}
			if result.Problems.Count > 0 {
				return attentionf("the bad rows are left out: see %s", cmp.Or(strings.Join(rejectFiles, ", "), "above"))
			}
			if result.Snapshot != nil && result.Snapshot.Doubts > 0 {
				return attentionf("the books may not agree with the snapshot: see the warnings above")
			}
			return nil
		})
	})
}

// prepareSchema creates the schema on a first import.
// An upgrade is left to migrate, since older programs may still be using the schema.
func (c *importCommand) prepareSchema(ctx context.Context, env *environment, db *database.DB, conn *pgx.Conn) error {
	err := database.CheckSchema(ctx, conn, writing)
	if errors.Is(err, database.ErrNoSchema) && !c.DryRun {
		return migrate(ctx, env, db)
	}
	return err
}

func (env *environment) reportImport(result ingest.Result) {
	for _, warning := range result.Warnings {
		env.log.Warn().Msg(warning.Error())
	}
	for _, problem := range result.Problems.First {
		env.log.Error().Msg(problem.Error())
	}
	for _, stored := range result.Stored {
		line := fmt.Sprintf("%s: %s: %d added, %d changed, %d unchanged",
			stored.File, stored.Kind.Name, stored.Added, stored.Changed, stored.Unchanged)
		if stored.Rejected > 0 {
			line += fmt.Sprintf(", %d rejected", stored.Rejected)
		}
		if stored.Format != ingest.PlainFormat {
			line += " (" + stored.Format + ")"
		}
		env.printf("%s\n", inert.Terminal(line))
		for _, example := range stored.Examples {
			env.printf("  %s\n", inert.Terminal(example))
		}
	}
	if result.Openings != nil {
		env.reportOpenings(result.Openings)
	}
	if result.Snapshot != nil {
		env.reportSnapshot(result.Snapshot)
	}
}
