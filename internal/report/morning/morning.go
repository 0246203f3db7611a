// Package morning writes a night's report as one HTML file that needs no network and no script.
package morning

import (
	"context"
	"embed"
	"html/template"
	"io"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/load"
)

//go:embed *.html page.css
var files embed.FS

// page is all that the report shows. Every list is bounded, so its size does not grow with the book.
type page struct {
	Run *load.Run
	runState
	Panels              []*panel
	Periods             []*periodTable
	NightsWithoutTotals int64
	Activity            []activityRow
	CreditEvents        []defaultRow
	CashDue             []cashRow
	Sources             []sourceRow
	Statements          []statementRow
	Breaks              []breakRow
	Curves              []curveCard
	EquityWarnings      []equityWarning
	ScenarioRisk        *scenarioRisk

	exceptions []exceptionGroup
}

// panel holds the figures in one currency: the reporting currency, or one that could not be converted to it.
type panel struct {
	Currency              book.Currency
	Total                 total
	Books, Counterparties []total
	Movers                []total
	Waterfall, Ladder     []bar
	Defaults              []bar
}

// sections each read their own fields of the page, and may run side by side. A new one takes a line here,
// a field above and a template. None reads the trades' rows, so the report is as quick for any size of book.
var sections = []func(*page, reader) error{
	(*page).readPanels,
	(*page).readPeriods,
	(*page).readScenarioRisk,
	(*page).readExceptions,
	(*page).readBreaks,
	(*page).readRunState,
	(*page).readActivity,
	(*page).readDefaults,
	(*page).readCashDue,
	(*page).readSources,
	(*page).readEquityWarnings,
}

// Write reads a run's results and writes its report.
func Write(ctx context.Context, db *database.DB, run *load.Run, out io.Writer) error {
	const sessions = 2
	p := &page{Run: run}
	unread := make(chan func(*page, reader) error, len(sections))
	for _, section := range sections {
		unread <- section
	}
	close(unread)
	group, ctx := errgroup.WithContext(ctx)
	for range sessions {
		group.Go(func() error {
			return db.With(ctx, func(conn *pgx.Conn) error { return p.read(reader{ctx, conn, run}, unread) })
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	layout := template.Must(template.New("page.html").Funcs(formats).ParseFS(files, "*.html", "page.css"))
	return layout.Execute(out, p)
}

func (p *page) read(r reader, unread <-chan func(*page, reader) error) error {
	// The memory keeps sums out of temporary files, and compiling a query would take longer than running it.
	if _, err := r.conn.Exec(r.ctx, "SET work_mem = '64MB'; SET jit = off"); err != nil {
		return err
	}
	for section := range unread {
		if err := section(p, r); err != nil {
			return err
		}
	}
	return nil
}

// readPanels also reads the curves, which are those of the panels' largest movers.
func (p *page) readPanels(r reader) error {
	totals, err := r.totals()
	if err != nil {
		return err
	}
	ladder, err := r.ladder()
	if err != nil {
		return err
	}
	jumpsToDefault, err := r.jumpsToDefault()
	if err != nil {
		return err
	}
	p.arrange(totals, ladder, jumpsToDefault)
	p.Curves, err = r.curves(p.namesToChart())
	return err
}

const (
	rowsShown   = 12
	namesShown  = 8
	curvesShown = 6
)

// arrange makes a panel for each currency, and puts the one with most trades first.
func (p *page) arrange(totals []total, ladder, jumpsToDefault []labelled) {
	panels := make(map[book.Currency]*panel)
	for _, t := range totals {
		if panels[t.Currency] == nil {
			panels[t.Currency] = &panel{Currency: t.Currency}
		}
		panel := panels[t.Currency]
		switch t.By {
		case "book":
			panel.Total.add(t)
			panel.Books = append(panel.Books, t)
		case "counterparty":
			panel.Counterparties = append(panel.Counterparties, t)
		case "entity":
			if t.Trades > 0 || t.PnL != 0 {
				panel.Movers = append(panel.Movers, t)
			}
		}
	}
	for _, currency := range slices.Sorted(maps.Keys(panels)) {
		panel := panels[currency]
		panel.Books = largestAndRest(panel.Books)
		panel.Counterparties = largestAndRest(panel.Counterparties)
		sortByMagnitude(panel.Movers, func(t total) float64 { return t.PnL })
		panel.Movers = panel.Movers[:min(len(panel.Movers), namesShown)]
		panel.Waterfall = waterfall(panel.Total)
		panel.Ladder = barsIn(currency, ladder)
		panel.Defaults = barsIn(currency, jumpsToDefault)
		p.Panels = append(p.Panels, panel)
	}
	slices.SortStableFunc(p.Panels, func(a, b *panel) int { return int(b.Total.Trades - a.Total.Trades) })
}

// namesToChart takes the largest movers of each currency in turn.
func (p *page) namesToChart() (names []string) {
	for rank := range namesShown {
		for _, panel := range p.Panels {
			if rank < len(panel.Movers) && !slices.Contains(names, panel.Movers[rank].Name) {
				names = append(names, panel.Movers[rank].Name)
			}
		}
	}
	return names
}

// HasPnL is false on a book's first night.
func (p *page) HasPnL() bool { return p.Run.Previous != 0 }
