package main

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

type withServer struct{ *testing.M }

func (m withServer) Run() int { return pgtest.Main(m.M) }

func TestMain(m *testing.M) { testscript.Main(withServer{m}, map[string]func(){"eodmtm": main}) }

// raceOptions spares each short command the race detector's pause at exit.
const raceOptions = "atexit_sleep_ms=0"

// TestScripts runs testdata/script. Each script has an empty database in EODMTM_DB and the examples in $EXAMPLES.
func TestScripts(t *testing.T) {
	t.Parallel()
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EODMTM_DB", pgtest.Empty(env.T().(testing.TB)).URL)
			env.Setenv("EODMTM_PG_BIN", pgtest.BinDir)
			env.Setenv("EXAMPLES", examples)
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("GORACE", raceOptions)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits runs a command and checks its exit code: exits 3 eodmtm run.
func exits(script *testscript.TestScript, _ bool, args []string) {
	var got int
	err := script.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		script.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		script.Fatalf("exit code %d, want %s", got, args[0])
	}
}
