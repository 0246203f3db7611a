package main

import (
	"bufio"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/localpg"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

var (
	benchTrades = flag.Int("trades", 1_000_000, "trades in the benchmark's book")
	benchCurves = flag.Int("curves", 5000, "curves in the benchmark's book")
	benchNights = []dates.Date{dates.MustParse("2026-12-15"), dates.MustParse("2026-12-16")}
)

// BenchmarkNight times a book's second night beside the floor that any such job must pay PostgreSQL: copy the trades
// and the last marks out, copy 36 figures a trade into an empty table, and index it. The server is durable.
func BenchmarkNight(b *testing.B) {
	folder := b.TempDir()
	server, err := localpg.Open(b.Context(), localpg.Options{
		Folder:    filepath.Join(folder, "db"),
		BinDir:    pgtest.BinDir,
		MayCreate: true,
		Settings:  []string{"shared_buffers=512MB", "max_wal_size=4GB"},
	})
	if err != nil {
		b.Fatal(err)
	}
	defer server.Close()
	writeBenchBook(b, folder)
	timed := func(cmd *exec.Cmd) float64 {
		started := time.Now()
		cmd.Dir = folder
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v: %v: %s", cmd.Args, err, out)
		}
		return time.Since(started).Seconds()
	}
	eodmtm := func(args ...string) *exec.Cmd {
		return exec.Command("eodmtm", append(args, "--db", server.URL(localpg.Database))...)
	}
	psql := func(statements ...string) float64 {
		args := []string{"psql", "-Xq", "--set=ON_ERROR_STOP=1"}
		for _, statement := range statements {
			args = append(args, "-c", statement)
		}
		return timed(eodmtm(args...))
	}

	imported := timed(eodmtm("import", "rates.csv", "cds_quotes.csv", "trades.csv"))
	psql(`
		CREATE TABLE public.plain (
			trade_id text PRIMARY KEY, book text, counterparty text, entity text, currency text, side text,
			notional numeric, coupon_bp float8, trade_date date, maturity_date date)`)
	copied := psql(`\copy plain FROM trades.csv CSV HEADER`)
	shape := "CREATE TABLE public.shape AS SELECT 1::bigint AS run_id, trade_id"
	for i := range 36 {
		shape += fmt.Sprintf(", random() AS f%d", i)
	}
	psql(shape+" FROM plain", `\copy shape TO shape.bin BINARY`)
	timed(eodmtm("run", "--date", benchNights[0].String()))
	psql("VACUUM ANALYZE")

	var wall, floor, cpu, peakMB float64
	const rounds = 3
	for range rounds {
		psql("DROP TABLE IF EXISTS filled", "CREATE TABLE public.filled (LIKE shape)", "CHECKPOINT")
		floor += psql(
			`\copy plain TO /dev/null BINARY`,
			`\copy shape (trade_id, f0) TO /dev/null BINARY`,
			`\copy filled FROM shape.bin BINARY`,
			"ALTER TABLE filled ADD PRIMARY KEY (run_id, trade_id)",
		)
		psql("CHECKPOINT")
		night := eodmtm("run", "--date", benchNights[1].String(), "--force")
		wall += timed(night)
		cpu += (night.ProcessState.UserTime() + night.ProcessState.SystemTime()).Seconds()
		peakMB = max(peakMB, peakMegabytes(night.ProcessState))
	}
	db := pgtest.At(b, server.URL(localpg.Database))
	db.Expect("SELECT count(cs01) FROM marks WHERE date = '"+benchNights[1].String()+"'", fmt.Sprint(*benchTrades))
	for unit, figure := range map[string]float64{
		"ns/op":       0,
		"night-s":     wall / rounds,
		"floor-s":     floor / rounds,
		"night/floor": wall / floor,
		"cpu-s":       cpu / rounds,
		"peak-MB":     peakMB,
		"import/copy": imported / copied,
		"disk-MB":     db.Number("SELECT pg_total_relation_size('trade_results_2') / 1e6"),
	} {
		b.ReportMetric(figure, unit)
	}
}

func peakMegabytes(state *os.ProcessState) float64 {
	usage, _ := state.SysUsage().(*syscall.Rusage)
	if runtime.GOOS == "darwin" {
		return float64(usage.Maxrss) / (1 << 20)
	}
	return float64(usage.Maxrss) / (1 << 10)
}

// addRow writes one line of a CSV file.
type addRow func(format string, cells ...any)

func writeCSV(b *testing.B, path, header string, rows func(addRow)) {
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	out := bufio.NewWriter(file)
	add := func(format string, cells ...any) {
		_, _ = fmt.Fprintf(out, format+"\n", cells...) // Flush returns any error
	}
	add("%s", header)
	rows(add)
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
}

// benchBook is a book in which a few names hold most trades,
// and one trade in ten has a coupon and maturity of its own.
type benchBook struct {
	random *rand.Rand
	// levelsBP holds each name's five-year spread.
	levelsBP []float64
}

func writeBenchBook(b *testing.B, folder string) {
	book := benchBook{random: rand.New(rand.NewPCG(1, 1)), levelsBP: make([]float64, *benchCurves)}
	for i := range book.levelsBP {
		book.levelsBP[i] = min(2500, 20+85*math.Exp(0.9*book.random.NormFloat64()))
	}
	const tradesHeader = "trade_id,book,counterparty,entity,currency,side,notional,coupon_bp,trade_date,maturity_date"
	writeCSV(b, filepath.Join(folder, "rates.csv"), "date,curve,instrument,tenor,rate_pct", book.addRates)
	writeCSV(b, filepath.Join(folder, "cds_quotes.csv"), "date,entity,currency,tenor,spread_bp", book.addQuotes)
	writeCSV(b, filepath.Join(folder, "trades.csv"), tradesHeader, book.addTrades)
}

func (benchBook) currencyOf(name int) string { return []string{"USD", "EUR"}[name%2] }

func (benchBook) addRates(add addRow) {
	for night, date := range benchNights {
		for _, months := range []int{1, 2, 3, 6, 12, 24, 36, 48, 60, 72, 84, 96, 108, 120, 144, 180, 240, 300, 360} {
			risePct := 0.02*float64(night) + 0.1*math.Log(float64(months))
			add("%s,USD-SOFR,ois,%dM,%.4f", date, months, 3.5+risePct)
			add("%s,EUR-ESTR,ois,%dM,%.4f", date, months, 2+risePct)
		}
	}
}

func (b benchBook) addQuotes(add addRow) {
	for _, date := range benchNights {
		for name, levelBP := range b.levelsBP {
			levelBP *= 1 + 0.02*b.random.NormFloat64()
			for _, months := range []int{6, 12, 24, 36, 48, 60, 84, 120} {
				spreadBP := levelBP + 0.3*min(levelBP, 300)*math.Log(float64(months)/60)
				add("%s,N%05d,%s,%dM,%.2f", date, name, b.currencyOf(name), months, spreadBP)
			}
		}
	}
}

func (b benchBook) addTrades(add addRow) {
	const flatHead = 20 // the odds of the name at rank r are 1/(r + flatHead)
	random := b.random
	for i := range *benchTrades {
		name := int(flatHead*math.Pow(1+float64(*benchCurves)/flatHead, random.Float64())) - flatHead
		quarters := min(39, int(math.Abs(13+8*random.NormFloat64())))
		maturity := dates.New(2027, 3, 20).AddMonths(3 * quarters)
		couponBP := 100.0
		if b.levelsBP[name] > 250 {
			couponBP = 500
		}
		if i%10 == 0 {
			couponBP = math.Round(b.levelsBP[name] * (0.5 + random.Float64()))
			maturity = benchNights[1] + dates.Date(30+random.IntN(3570))
		}
		book := random.IntN(40)
		counterparty := random.IntN(200)
		side := []string{"buy", "sell"}[random.IntN(2)]
		notional := 250_000 * (1 + random.IntN(100))
		tradeDate := benchNights[0] - dates.Date(7+random.IntN(1500))
		add("T%08d,BOOK%02d,PARTY%03d,N%05d,%s,%s,%d,%g,%s,%s",
			i, book, counterparty, name, b.currencyOf(name), side, notional, couponBP, tradeDate, maturity)
	}
}
