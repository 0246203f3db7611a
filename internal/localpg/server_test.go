package localpg_test

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/eodmtm/eodmtm/internal/localpg"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

const holdVariable = "HOLD_SERVER_IN"

// With holdVariable set, the test binary is another command that uses the server until it is killed.
func TestMain(m *testing.M) {
	if folder := os.Getenv(holdVariable); folder != "" {
		server, err := localpg.Open(context.Background(), options(folder))
		fmt.Println(err)
		time.Sleep(time.Minute)
		server.Close()
		return
	}
	m.Run()
}

func options(folder string) localpg.Options {
	return localpg.Options{Folder: folder, BinDir: pgtest.BinDir, MayCreate: true}
}

func open(t *testing.T, folder string) *localpg.Server {
	t.Helper()
	server, err := localpg.Open(t.Context(), options(folder))
	if err != nil {
		t.Fatal(err)
	}
	return server
}

func isRunning(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, "data", "postmaster.pid"))
	return err == nil
}

func TestTheLastUserStopsTheServer(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	first := open(t, folder)
	second := open(t, folder)
	db := pgtest.At(t, second.URL("postgres"))
	first.Close()
	db.Exec("CREATE TABLE public.kept AS SELECT 7")
	db.Expect("SELECT current_setting('fsync'), current_setting('listen_addresses')", "on|")
	second.Close()
	if isRunning(folder) {
		t.Fatal("the server outlived its users")
	}
	if info, err := os.Stat(folder); err != nil || info.Mode().Perm() != 0o700 {
		t.Error("others may enter the folder:", info.Mode(), err)
	}

	// Another major version is refused, and the data is still there for the right one.
	versionFile := filepath.Join(folder, "data", "PG_VERSION")
	version, err := os.ReadFile(versionFile)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(versionFile, []byte("9\n"), 0); err != nil {
		t.Fatal(err)
	}
	_, err = localpg.Open(t.Context(), options(folder))
	if err == nil || !strings.Contains(err.Error(), "made by PostgreSQL 9") {
		t.Fatalf("got %v", err)
	}
	if err := os.WriteFile(versionFile, version, 0); err != nil {
		t.Fatal(err)
	}
	again := open(t, folder)
	defer again.Close()
	pgtest.At(t, again.URL("postgres")).Expect("TABLE public.kept", "7")
}

func TestAKilledUserLeavesNoServer(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	user := exec.Command(os.Args[0])
	user.Env = append(os.Environ(), holdVariable+"="+folder)
	out, err := user.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := user.Start(); err != nil {
		t.Fatal(err)
	}
	if said, _ := bufio.NewReader(out).ReadString('\n'); said != "<nil>\n" || !isRunning(folder) {
		t.Fatal(said)
	}
	if err := user.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	if err := user.Wait(); err == nil {
		t.Fatal("the user ended before it was killed")
	}
	for deadline := time.Now().Add(time.Minute); isRunning(folder); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the server is still running")
		}
	}
	open(t, folder).Close()
}

func TestMissingProgramsNameTheRemedy(t *testing.T) {
	t.Parallel()
	_, err := localpg.Open(t.Context(), localpg.Options{Folder: t.TempDir(), BinDir: t.TempDir(), MayCreate: true})
	if err == nil || !strings.Contains(err.Error(), "apt-get install postgresql") {
		t.Errorf("got %v", err)
	}
}

func TestAnOlderPostgreSQLFirstOnThePathIsPassedOver(t *testing.T) {
	old := t.TempDir()
	for _, program := range []string{"initdb", "postgres"} {
		script := "#!/bin/sh\necho '" + program + " (PostgreSQL) 14.9'\n"
		if err := os.WriteFile(filepath.Join(old, program), []byte(script), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	folder := filepath.Join(t.TempDir(), "book")
	_, err := localpg.Open(t.Context(), localpg.Options{Folder: folder, BinDir: old, MayCreate: true})
	if _, statErr := os.Stat(folder); statErr == nil || err == nil || !strings.Contains(err.Error(), "PostgreSQL 14") {
		t.Errorf("with 14 alone, got %v, and of the folder %v", err, statErr)
	}
	install := exec.Command("../../scripts/install", "postgres")
	install.Env = append(os.Environ(), "EODMTM_PG_BIN="+old)
	if said, err := install.CombinedOutput(); err == nil || !strings.Contains(string(said), "15 or later") {
		t.Errorf("scripts/install took 14: %v: %s", err, said)
	}

	t.Setenv("PATH", strings.Join([]string{old, pgtest.BinDir, os.Getenv("PATH")}, string(os.PathListSeparator)))
	server, err := localpg.Open(t.Context(), localpg.Options{Folder: folder, MayCreate: true})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	pgtest.At(t, server.URL("postgres")).Expect("SELECT current_setting('server_version_num')::int >= 150000", "t")
}
