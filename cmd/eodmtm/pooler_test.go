package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

const pgBouncerConfig = `
[databases]
* = host=%s port=%d

[pgbouncer]
unix_socket_dir = %[3]s
listen_port = 6432
auth_type = trust
auth_file = %[3]s/users
%s
`

// behindPgBouncer starts a pooler in front of the site, and returns the site as its clients see it.
func (s site) behindPgBouncer(settings string) site {
	s.t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program = "/usr/sbin/pgbouncer"
	}
	server := s.Conn.Config()
	folder := serverFolder(s.t)
	for name, text := range map[string]string{
		"pgbouncer.ini": fmt.Sprintf(pgBouncerConfig, server.Host, server.Port, folder, settings),
		"users":         `"` + server.User + `" ""` + "\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
			s.t.Fatal(err)
		}
	}
	pooler := exec.CommandContext(s.t.Context(), program, filepath.Join(folder, "pgbouncer.ini"))
	if info, err := os.Stat(server.Host); err == nil && os.Geteuid() == 0 { // it must run as the server does
		owner := info.Sys().(*syscall.Stat_t)
		pooler.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}}
		if err := os.Chown(folder, int(owner.Uid), int(owner.Gid)); err != nil {
			s.t.Fatal(err)
		}
	}
	if err := pooler.Start(); err != nil {
		s.t.Fatalf("this test needs PgBouncer: %v", err)
	}
	s.t.Cleanup(func() { _ = pooler.Wait() }) // the test's end has killed it
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(filepath.Join(folder, ".s.PGSQL.6432")); err == nil {
			break
		}
		if time.Now().After(deadline) {
			s.t.Fatal("PgBouncer did not start")
		}
	}
	pooled := *s.DB
	pooled.URL = fmt.Sprintf("postgres:///%s?host=%s&port=6432&user=%s", server.Database, folder, server.User)
	return site{&pooled, s.t}
}

// otherSchemaFirst matters because the tests' login has the schema's name, and so finds it by default.
func (s site) otherSchemaFirst() { s.Exec("ALTER DATABASE " + s.Name() + " SET search_path = public") }

func TestAPoolerInSessionModeWorks(t *testing.T) {
	t.Parallel()
	direct := site{pgtest.Empty(t), t}
	direct.otherSchemaFirst()
	s := newSite(t, direct.behindPgBouncer("pool_mode = session").DB, 100)
	for _, command := range []string{
		"import " + tradesFile(t, 1000), "run --risk --date " + tue, "replay 2", "query totals_by_book",
		"report -o -", "signoff --by ops --date " + tue, "status --date " + tue,
	} {
		s.must(strings.Fields(command)...)
	}
	const count = "SELECT 'runs: ' || count(*) FROM runs"
	s.expectEnd(s.start("psql", "-c", count), exitDone, "runs: 2")
	for _, command := range []string{`eodmtm psql -XAtc "$0"`, `echo "$0" | eodmtm psql -XAt`} {
		psql := s.launch("sh", "-c", command, count)
		if psql.end(); psql.said.String() != "runs: 2\n" {
			t.Errorf("%s said %q", command, psql.said)
		}
	}
	runs, release := s.stall(wed)
	s.expectEnd(s.start("run", "--date", wed), exitDateHeld, "another run holds")
	release()
	s.expectEnd(runs[0], exitDone, "")
}

func TestAPoolerThatSharesSessionsIsRefusedAtOnce(t *testing.T) {
	t.Parallel()
	direct := newSite(t, pgtest.New(t), 10)
	for _, settings := range []string{
		"pool_mode = transaction",
		"pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 3",
		"pool_mode = statement",
	} {
		s := direct.behindPgBouncer(settings)
		for _, command := range []string{"run --date " + tue, "migrate", "export marks", "psql -l"} {
			s.expectEnd(s.start(strings.Fields(command)...), exitFailed, "pool_mode = session")
		}
		s.Expect("SELECT count(*), is_date_held('"+tue+"') FROM runs", "1|f")
	}
}
