package morning

import (
	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
)

// labelled is one amount of a bar chart.
type labelled struct {
	Currency book.Currency
	Label    string
	Amount   float64
}

// shownIn is the currency that an amount is shown in: the reporting currency wherever there is a rate to it.
const shownIn = "CASE WHEN fx_rate IS NULL THEN currency ELSE report_currency END"

const ladderSQL = `
	SELECT ` + shownIn + ` AS shown_in, tenor, sum(cs01 * coalesce(fx_rate, 1))
	FROM all_cs01_ladder
	WHERE ` + thisRun + `
	GROUP BY shown_in, tenor
	HAVING abs(sum(cs01)) > 0.005
	ORDER BY min(years)
	LIMIT 200`

// ladder returns CS01 by tenor.
func (r reader) ladder() ([]labelled, error) { return collect[labelled](r, ladderSQL, nil) }

const jumpsToDefaultSQL = `
	WITH names AS (
		SELECT ` + shownIn + ` AS shown_in, entity, sum(jtd * coalesce(fx_rate, 1)) AS jtd
		FROM all_name_risk
		WHERE ` + thisRun + ` AND jtd <> 0
		GROUP BY shown_in, entity
	), ranked AS (
		SELECT *, row_number() OVER (PARTITION BY shown_in ORDER BY jtd, entity) AS place
		FROM names
		WHERE jtd < 0)
	SELECT shown_in, entity, jtd
	FROM ranked
	WHERE place <= @names_shown
	ORDER BY jtd`

// jumpsToDefault returns the largest losses on default, looking through indices.
func (r reader) jumpsToDefault() ([]labelled, error) {
	return collect[labelled](r, jumpsToDefaultSQL, pgx.NamedArgs{"names_shown": namesShown})
}
