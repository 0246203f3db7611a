package morning

import (
	"slices"

	"github.com/jackc/pgx/v5"
)

// curveRow is one credit curve of tonight's run, or of the run before.
type curveRow struct {
	Name, Key, Source             string
	Tonight                       bool
	Years, SpreadsBP, SurvivalPct []float64
	// Days are the nodes' dates, as numbers.
	Days   []float64
	Tenors []string
}

// curvesSQL puts tonight's curves first, and among them the senior ones.
const curvesSQL = `
	SELECT entity,
		concat_ws(' ', seniority, currency, doc_clause) AS key,
		min(curve_source),
		run_id = @run_id AS tonight,
		array_agg((node_date - date) / 365.25::float8 ORDER BY node_date),
		array_agg(par_spread_bp ORDER BY node_date),
		array_agg(100 * survival ORDER BY node_date),
		array_agg((node_date - @date::date)::float8 ORDER BY node_date),
		array_agg(coalesce(tenor, node_date::text) ORDER BY node_date)
	FROM all_credit_curves
	WHERE run_id IN (@run_id, @previous_run_id) AND entity = ANY (@names)
	GROUP BY entity, seniority, currency, doc_clause, run_id
	ORDER BY tonight DESC, seniority <> 'SNRFOR', key`

// curves charts the first of the names that have a curve, each beside the same curve of the night before.
func (r reader) curves(names []string) (cards []curveCard, err error) {
	rows, err := collect[curveRow](r, curvesSQL, pgx.NamedArgs{"previous_run_id": r.run.Previous, "names": names})
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		i := slices.IndexFunc(rows, func(row curveRow) bool { return row.Name == name && row.Tonight })
		if i >= 0 && len(cards) < curvesShown {
			cards = append(cards, newCurveCard(rows[i], curveBefore(rows[i], rows)))
		}
	}
	return cards, nil
}

// curveBefore finds the same curve in the run before. It has no nodes if that run lacks it.
func curveBefore(tonight curveRow, rows []curveRow) curveRow {
	for _, row := range rows {
		if row.Name == tonight.Name && row.Key == tonight.Key && !row.Tonight {
			return row
		}
	}
	return curveRow{}
}

func (row curveRow) spreads() series { return series{xs: row.Years, ys: row.SpreadsBP} }

// survival starts from 100% today.
func (row curveRow) survival() series {
	if len(row.Years) == 0 {
		return series{}
	}
	return series{
		xs: append([]float64{0}, row.Years...),
		ys: append([]float64{100}, row.SurvivalPct...),
	}
}

type curveCard struct {
	Name, Key, Source string
	Move              string
	Charts            []lineChart
}

func newCurveCard(tonight, before curveRow) curveCard {
	return curveCard{
		Name:   tonight.Name,
		Key:    tonight.Key,
		Source: tonight.Source,
		Move:   spreadMove(tonight, before),
		Charts: []lineChart{
			newLineChart("Par spread, bp", "y", tonight.spreads(), before.spreads()),
			newLineChart("Survival, %", "y", tonight.survival(), before.survival()),
		},
	}
}
