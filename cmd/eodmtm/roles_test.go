package main

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func (s site) as(login string) site {
	return site{pgtest.At(s.t, strings.Replace(s.URL, "user="+s.Conn.Config().User, "user="+login, 1)), s.t}
}

func TestEachRoleCanDoItsWorkAndNoOther(t *testing.T) {
	t.Parallel()
	admin := site{pgtest.Empty(t), t}
	prefix := admin.Name() + "_"
	admin.Exec(`
		CREATE TABLE public.trades AS
		SELECT 'theirs' AS whose;
		CREATE ROLE ` + prefix + `owner LOGIN CREATEROLE`)
	admin.Exec("CREATE SCHEMA eodmtm AUTHORIZATION " + prefix + "owner")
	owner := newSite(t, admin.as(prefix+"owner").DB, 10)
	for range 2 {
		owner.must("psql", "--set=ON_ERROR_STOP=1", "--file=../../sql/roles.sql")
	}
	roles := make(map[string]site)
	for _, role := range []string{"reader", "loader", "job", "operations"} {
		admin.Exec("CREATE ROLE " + prefix + role + " LOGIN IN ROLE eodmtm_" + role)
		roles[role] = admin.as(prefix + role)
	}
	statement := filepath.Join(t.TempDir(), "statement.csv")
	if err := os.WriteFile(statement, []byte("trade_id,mtm\nT1,999999\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	const readers = "reader job operations"
	for _, c := range []struct {
		command, allowed string
		want             exitCode
	}{
		{"import " + tradesFile(t, 1000), "loader", exitDone},
		{"override T1 --mtm 5 --reason agreed --by ops --date " + tue, "operations", exitDone},
		{"import --opening " + tue + " --snapshot " + tue + " " + tradesFile(t, 1000), "loader", exitDone},
		{"unwind T3 --notional 1000 --amount 5 --date " + tue, "loader operations", exitDone},
		{"novate T4 --counterparty OTHER --date " + tue, "loader operations", exitDone},
		{"transfer T5 --book OTHER --date " + tue, "loader operations", exitDone},
		{"run --force --date " + tue, "job", exitDone},
		{"run --force --trial --date " + tue, "job", exitDone},
		{"risk --date " + tue, "job", exitDone},
		{"prune --yes", "job", exitDone},
		{"reconcile " + statement + " --counterparty BANK --date " + tue, "operations", exitAttention},
		{"note T1 --counterparty BANK --note asked --by ops --date " + tue, "operations", exitDone},
		{"signoff --by ops --date " + tue, "operations", exitDone},
		{"signoff --through --by ops --date " + tue, "operations", exitDone},
		{"export upcoming_cash", readers, exitDone},
		{"status --date " + tue, readers, exitDone},
		{"export marks", readers, exitDone},
		{"explain T2", readers, exitDone},
		{"report -o -", readers, exitDone},
		{"replay 2", readers, exitDone},
		{"query totals_by_book", readers, exitDone},
	} {
		for _, allowed := range []bool{false, true} { // refusals first, while there is still something to do
			for name, role := range roles {
				if strings.Contains(c.allowed, name) != allowed {
					continue
				}
				command := role.start(strings.Fields(c.command)...)
				if allowed {
					role.expectEnd(command, c.want, "")
				} else {
					role.expectEnd(command, exitFailed, "permission denied")
				}
			}
		}
	}
	for _, role := range roles {
		for _, sql := range []string{
			"DELETE FROM trades_history",
			"DELETE FROM trade_events_history",
			"INSERT INTO revisions DEFAULT VALUES",
			"UPDATE run_log SET trial = true",
			"DELETE FROM curve_results",
			"DELETE FROM trade_results_2",
			"INSERT INTO signoffs VALUES (1, '2026-06-08', 'me', now(), 'me', 0)",
			"INSERT INTO break_notes (login) VALUES ('another')",
			"CREATE TABLE mine ()",
			"TRUNCATE trades",
		} {
			role.Refuses(sql, "permission denied")
		}
		role.Refuses("DROP TABLE trade_results_2", "must be owner")
		role.Refuses("ALTER TABLE trades DISABLE TRIGGER USER", "must be owner")
	}
	roles["job"].Refuses("INSERT INTO trade_results_2 SELECT * FROM trade_results_1", "permission denied")
	roles["job"].Expect("SELECT prune_run(2, '2199-01-01')", "f")
	admin.Expect("SELECT whose FROM public.trades", "theirs")
	admin.Expect(`
		SELECT proname
		FROM pg_proc
		WHERE prosecdef AND NOT coalesce('search_path=eodmtm, pg_temp' = ANY (proconfig), false)`)
	admin.Exec("DROP ROLE " + prefix + "job") // it holds no grant of its own, though it has stored runs
}

// definerCallsSQL gives each function that runs with the owner's rights, and a call of it.
const definerCallsSQL = `
	SELECT proname, format('SELECT %I(%s)', proname, (
		SELECT string_agg('NULL::' || type::regtype, ', ') FROM unnest(proargtypes) type))
	FROM pg_proc
	WHERE pronamespace = 'eodmtm'::regnamespace AND prosecdef`

func TestARestoreLeavesTheOwnersFunctionsToTheirRoles(t *testing.T) {
	t.Parallel()
	_, db := privateServer(t, serverFolder(t), "fsync=off") // roles belong to a whole server
	admin := site{db, t}
	allowed := map[string]string{
		"reader":     "is_at_work",
		"loader":     "is_at_work",
		"job":        "is_at_work start_run fail_run open_results publish_run prune_run record_risk",
		"operations": "is_at_work age_breaks sign_off sign_off_through",
	}
	const publicSQL = `
		SELECT proname
		FROM pg_proc
		WHERE pronamespace = 'eodmtm'::regnamespace AND prosecdef AND has_function_privilege('public', oid, 'EXECUTE')`
	const asAfterPgRestore = "GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA eodmtm TO PUBLIC"

	admin.must("restore", releaseName(firstReleasedSchema))
	admin.Expect(publicSQL, "is_at_work")
	admin.must("migrate")
	admin.Exec(asAfterPgRestore)
	admin.expectEnd(admin.start("migrate"), exitDone, "up to date")
	admin.Expect(publicSQL, "is_at_work")
	admin.Exec(asAfterPgRestore)
	admin.must("psql", "--set=ON_ERROR_STOP=1", "--file=../../sql/roles.sql")
	for role, functions := range allowed {
		admin.Exec("CREATE ROLE " + role + " LOGIN IN ROLE eodmtm_" + role)
		login := admin.as(role)
		for line := range strings.SplitSeq(admin.Text(definerCallsSQL), "\n") {
			function, call, _ := strings.Cut(line, "|")
			_, err := login.Conn.Exec(t.Context(), call)
			if database.HasCode(err, database.CodeNoPrivilege) == slices.Contains(strings.Fields(functions), function) {
				t.Errorf("as %s, %s gives %v", role, call, err)
			}
		}
	}
}

func TestALoginThatStoredReleasedRunsCanBeDropped(t *testing.T) {
	t.Parallel()
	s := releasedSite(t)
	login := s.Name() + "_nightly"
	s.Exec("CREATE ROLE " + login + "; GRANT INSERT ON trade_results_1, cash_results_1 TO " + login)
	s.Refuses("DROP ROLE "+login, "depend on it")
	s.must("migrate")
	s.Exec("DROP ROLE " + login)
}

func TestLibpqParametersAreHonoured(t *testing.T) {
	t.Parallel()
	s := newSite(t, pgtest.New(t), 10)
	port := strconv.Itoa(s.overTCP())
	const parameters = "hostaddr=127.0.0.1&keepalives=1&keepalives_idle=30&tcp_user_timeout=9000&gssencmode=disable" +
		"&sslmode=disable&fallback_application_name=marks&sslpassword=opensesame&port="
	for _, host := range []string{"", "db.invalid"} {
		address := "postgres://eodmtm@" + host + "/" + s.Name() + "?" + parameters + port
		s.must("export", "marks", "--db", address)
		s.expectEnd(s.start("query", "totals_by_book", "--db", address), exitDone, "CREDIT")
		// psql lists its own arguments, and then the settings that it got another way.
		listing := s.start("psql", "--db", address, "-c", `\! ps -ww -o args= -p $PPID; cat "$PGSERVICEFILE"`)
		s.expectEnd(listing, exitDone, "\n[eodmtm]\nsslpassword=opensesame")
		arguments, _, _ := strings.Cut(listing.said.String(), "[eodmtm]")
		if strings.Contains(arguments, "opensesame") {
			t.Errorf("psql's arguments are %s", arguments)
		}
	}
}

func TestNoPasswordIsShownOrStored(t *testing.T) {
	t.Parallel()
	const password = "opensesame"
	s := newSite(t, pgtest.New(t), 10)
	metrics := filepath.Join(t.TempDir(), "eodmtm.prom")
	nowhere := t.TempDir()
	for _, address := range []string{
		s.URL + "&password=" + password,
		s.URL + "&dbname=missing&password=" + password,
		s.URL + "&connect_timeout=soon&password=" + password,
		"postgres://me:" + password + "@/db?host=" + nowhere,
		"postgres://me:" + password + "%zz@/db?host=" + nowhere,
		"host=" + nowhere + " password='" + password,
		"mysql://me:" + password + "@/db?host=" + nowhere,
		"postgres:/me:" + password + "@/db",
	} {
		for _, args := range [][]string{
			{"run", "--force", "--date", tue, "--metrics-file", metrics, "--db"},
			{"psql", "-c", "SELECT 1", "--db"},
			{"run", "--bd"},
			{"run"},
		} {
			p := s.start(slices.Concat([]string{"--retries", "0", "--log-level", "debug"}, args, []string{address})...)
			p.end()
			if strings.Contains(p.said.String(), password) {
				t.Errorf("%v said:\n%s", p.Args, p.said)
			}
		}
	}
	s.Expect(`
		SELECT count(*), count(*) FILTER (WHERE r::text LIKE '%`+password+`%')
		FROM run_log r
		WHERE date = '`+tue+`'`,
		"1|0")
}
