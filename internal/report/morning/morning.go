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

//go:embed page.html page.css
var files embed.FS

var layout = template.Must(template.New("page.html").Funcs(formats).ParseFS(files, "page.html", "page.css"))

// page is all that the report shows. Every list is bounded, so its size does not grow with the book.
type page struct {
	Run *load.Run
	runState
	Errors, Warnings []exceptionGroup
	Panels           []*panel
	Sources          []sourceRow
	Statements       []statementRow
	Breaks           []breakRow
	Curves           []curveCard
	EquityWarnings   []equityWarning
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

// Write reads a run's results and writes its report.
func Write(ctx context.Context, db *database.DB, run *load.Run, out io.Writer) error {
	p := &page{Run: run}
	var totals []total
	var ladder, jumpsToDefault []labelled
	group, groupCtx := errgroup.WithContext(ctx)
	// Each part is read in a session of its own, so that the server works on them side by side.
	start := func(read func(reader) error) {
		group.Go(func() error {
			return db.With(groupCtx, func(conn *pgx.Conn) error {
				// The memory keeps a large book's sums out of temporary files.
				if _, err := conn.Exec(groupCtx, "SET work_mem = '64MB'"); err != nil {
					return err
				}
				return read(reader{groupCtx, conn, run})
			})
		})
	}
	start(func(r reader) (err error) {
		totals, err = r.totals()
		return err
	})
	start(func(r reader) (err error) {
		ladder, err = r.ladder()
		return err
	})
	start(func(r reader) (err error) {
		jumpsToDefault, err = r.jumpsToDefault()
		return err
	})
	start(func(r reader) (err error) {
		p.EquityWarnings, err = r.equityWarnings()
		return err
	})
	start(p.readStatus)
	if err := group.Wait(); err != nil {
		return err
	}
	p.arrange(totals, ladder, jumpsToDefault)
	err := db.With(ctx, func(conn *pgx.Conn) (err error) {
		p.Curves, err = reader{ctx, conn, run}.curves(p.namesToChart())
		return err
	})
	if err != nil {
		return err
	}
	return layout.Execute(out, p)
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
			panel.Movers = append(panel.Movers, t)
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

// OpenBreaks counts the breaks that nobody has accepted.
func (p *page) OpenBreaks() (count int64) {
	for _, statement := range p.Statements {
		count += statement.Open
	}
	return count
}

// NeedsAttention reports whether a person must act.
func (p *page) NeedsAttention() bool {
	return p.Run.Counts.Errors > 0 || p.OutdatedSince != "" ||
		slices.ContainsFunc(p.Statements, statementRow.NeedsAttention)
}
