package morning_test

import (
	"bytes"
	"context"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/demo"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgtest"
	"github.com/eodmtm/eodmtm/internal/report/morning"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

var update = flag.Bool("update", false, "take docs/report.png again")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// browse opens a page in headless Chromium.
func browse(t *testing.T, page []byte) context.Context {
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, page, 0o600); err != nil {
		t.Fatal(err)
	}
	options := []chromedp.ExecAllocatorOption{chromedp.Flag("disable-component-update", true)}
	options = append(options, chromedp.DefaultExecAllocatorOptions[:]...)
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	if err := chromedp.Do(ctx, chromedp.Navigate("file://"+path)); err != nil {
		t.Fatalf("this test needs Chromium or Chrome: %v", err)
	}
	return ctx
}

func expect(ctx context.Context, t *testing.T, script, want string) {
	t.Helper()
	got, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+script+")"))
	if err != nil || got != want {
		t.Errorf("%s:\n got %q, %v\nwant %q", script, got, err, want)
	}
}

// Scripts that read the page.
const (
	countOverflowing = `[document.documentElement, ...document.querySelectorAll("section")]
		.filter(e => e.scrollWidth > e.clientWidth).length`
	headlineFigures = `[...document.querySelector(".tiles").querySelectorAll("dd")]
		.map(e => e.innerText.replace("+", "")).join(" ")`
	waterfallAmounts = `[...document.querySelectorAll(".bars")[0].querySelectorAll(".amount")]
		.map(e => +e.innerText.replace("\u2212", "-").replaceAll(",", ""))`
	waterfallAddsUp   = `(a => Math.abs(a.pop() - a.reduce((x, y) => x + y)) < 5)(` + waterfallAmounts + `)`
	countCurves       = `[...document.querySelectorAll(".curves polyline")].filter(e => e.getTotalLength() > 50).length`
	firstEarlyWarning = `document.body.innerText.match(/Early warnings from share prices.*unverified.\s+([A-Z]+)/)[1]`
	countOutsideLinks = `performance.getEntriesByType("resource").length +
		document.querySelectorAll("script, link, [src], [href]").length`
	countInjectedElements = `document.querySelectorAll("script, img").length`
	yearToDate            = `document.querySelector("#periods tfoot td:last-child").innerText.replace("+", "")`
	largestDefaultLoss    = `document.querySelectorAll(".bars")[2].firstElementChild.innerText`
	unmarkedNotice        = `document.querySelector(".attention li").innerText.match(/\d+ live trades? without a mark/)`
)

// Scripts that read the section on stress and VaR.
const (
	varAndShortfall = `[...document.querySelectorAll("#var dd")].slice(0, 2).map(e => e.innerText).join("|")`
	worstScenario   = `document.querySelector("#stress .bars > span").innerText`
	topContributor  = `document.querySelector("#contributors .bars > span").innerText`
	countMoves      = `[...document.querySelectorAll(".histogram b[title]")].reduce((n, e) => n + parseInt(e.title), 0)`
	// Of 250 moves at 99%, the third worst is the VaR, so the bin under its mark brings the count to three or more.
	marksThirdWorst = `(mark => [b => b.right < mark - 1, b => b.left <= mark + 1].map(isCounted =>
			[...document.querySelectorAll(".histogram b[title]")].filter(e => isCounted(e.getBoundingClientRect()))
				.reduce((n, e) => n + parseInt(e.title), 0) >= 3)
		)(document.querySelector(".histogram .var").getBoundingClientRect().left)`
	countBacktestNights = `document.querySelectorAll(".backtest > div").length`
	// An exception's dot lies under its band, and no other does.
	countMisplacedDots = `[...document.querySelectorAll(".backtest i")].filter(dot => dot.classList.contains("loss") !=
		parseFloat(dot.style.bottom) < parseFloat(dot.parentElement.firstChild.style.bottom)).length`
)

func expectScenarioRisk(ctx context.Context, t *testing.T, db *pgtest.DB, onDate string) {
	t.Helper()
	recent := "FROM var WHERE period = 'recent' AND " + onDate
	expect(ctx, t, varAndShortfall, db.Text(
		"SELECT to_char(var, 'FM999,999,999'), to_char(es, 'FM999,999,999') "+recent+" AND level = 'total'"))
	expect(ctx, t, worstScenario, db.Text(
		"SELECT scenario FROM stress WHERE level = 'total' AND "+onDate+" ORDER BY pnl LIMIT 1"))
	expect(ctx, t, topContributor, db.Text(
		"SELECT name "+recent+" AND level = 'entity' ORDER BY es_contribution DESC LIMIT 1"))
	expect(ctx, t, countMoves, db.Text("SELECT moves "+recent+" AND level = 'total'"))
	expect(ctx, t, marksThirdWorst, "false,true")
	expect(ctx, t, countBacktestNights, db.Text("SELECT count(*) FROM backtest WHERE level = 'total'"))
	expect(ctx, t, countMisplacedDots, "0")
}

func expectToFit(ctx context.Context, t *testing.T) {
	t.Helper()
	for _, width := range []int64{360, 1180} {
		if err := chromedp.Do(ctx, chromedp.EmulateViewport(width, 1290)); err != nil {
			t.Fatal(err)
		}
		expect(ctx, t, countOverflowing, "0")
	}
}

func TestTheReportInABrowser(t *testing.T) {
	db := pgtest.New(t)
	j := job.Job{DB: db.DB, Workers: 2}
	var page bytes.Buffer
	if err := demo.Run(t.Context(), j, io.Discard, &page); err != nil {
		t.Fatal(err)
	}
	ctx := browse(t, page.Bytes())
	expectToFit(ctx, t)
	if *update {
		screenshot := must(chromedp.Run(ctx, chromedp.CaptureScreenshot()))
		if err := os.WriteFile("../../../docs/report.png", screenshot, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	last := "date = '" + demo.Nights[len(demo.Nights)-1].String() + "'"
	shown := func(sql string) string { return strings.ReplaceAll(terminal.Grouped(db.Text(sql)), "-", "\u2212") }
	expect(ctx, t, `document.querySelector("section h2").firstChild.data`, "What needs attention")
	expect(ctx, t, headlineFigures, strings.Join([]string{
		shown("SELECT round(sum(mtm_report)) FROM marks WHERE " + last),
		shown("SELECT round(sum(pnl_report)) FROM pnl WHERE " + last),
		shown("SELECT round(sum(cs01_report)) FROM marks WHERE " + last),
		shown("SELECT count(*) FROM marks WHERE " + last),
	}, " "))
	expect(ctx, t, waterfallAddsUp, "true")
	expect(ctx, t, yearToDate, shown("SELECT round(sum(pnl_report)) FROM pnl"))
	expect(ctx, t, largestDefaultLoss, db.Text(
		"SELECT entity FROM name_risk WHERE "+last+" GROUP BY entity ORDER BY sum(jtd * fx_rate) LIMIT 1"))
	expect(ctx, t, countCurves, "25")
	expect(ctx, t, firstEarlyWarning, "ALDERNEY")
	expect(ctx, t, countOutsideLinks, "0")
	expectScenarioRisk(ctx, t, db, last)

	// Hostile names, no reporting currency, and no mark for one trade,
	// nor for the six that need peers with fresh quotes.
	hostile := `<script>document.title='x'</script><img src=x>` + strings.Repeat("W", 60)
	db.Exec("UPDATE trades SET book = $1, counterparty = $1 WHERE trade_id < 'CDS0100'", hostile)
	db.Exec("UPDATE trades SET entity = $1 WHERE trade_id = 'CDS0001'", hostile)
	db.Exec("UPDATE trades SET book = trade_id WHERE trade_id > 'CDS0200'")
	request := job.Request{Date: dates.MustParse("2026-06-23"), Settings: load.DefaultSettings()}
	outcome := must(j.Run(t.Context(), request))
	page.Reset()
	if err := morning.Write(t.Context(), db.DB, outcome.Run, &page); err != nil || page.Len() > 100_000 {
		t.Fatal(err, page.Len())
	}
	ctx = browse(t, page.Bytes())
	expectToFit(ctx, t)
	expect(ctx, t, countInjectedElements, "0")
	expect(ctx, t, `document.querySelector("#stress")`, "null")
	expect(ctx, t, `document.body.innerText.includes("<script>")`, "true")
	expect(ctx, t, `[...document.querySelectorAll(".currency")].map(e => e.innerText)`, "In USD,In EUR")
	expect(ctx, t, unmarkedNotice, "7 live trades without a mark")
}
