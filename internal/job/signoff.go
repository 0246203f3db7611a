package job

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
)

// SignOff locks a date's official run, and reports whether it was not signed off already.
func SignOff(
	ctx context.Context, conn *pgx.Conn, date dates.Date, by string, despiteErrors bool,
) (run *load.Run, signed bool, err error) {
	return signOff(ctx, conn, "SELECT sign_off($1, $2, $3)", date, by, despiteErrors)
}

// SignOffThrough is SignOff that also locks every earlier date, run or not.
func SignOffThrough(
	ctx context.Context, conn *pgx.Conn, date dates.Date, by string, despiteErrors bool,
) (run *load.Run, signed bool, err error) {
	return signOff(ctx, conn, "SELECT sign_off_through($1, $2, $3)", date, by, despiteErrors)
}

func signOff(
	ctx context.Context, conn *pgx.Conn, sql string, date dates.Date, by string, despiteErrors bool,
) (run *load.Run, signed bool, err error) {
	if err := LockDate(ctx, conn, date); err != nil {
		return nil, false, err
	}
	run, err = load.PublishedRun(ctx, conn, date, 0)
	if err != nil {
		return nil, false, err
	}
	err = conn.QueryRow(ctx, sql, run.ID, by, despiteErrors).Scan(&signed)
	return run, signed, database.Plain(err)
}

// lockingSignOffSQL gives the sign-off of the date $1, or else the first that closed a period with it.
const lockingSignOffSQL = `
	SELECT date::text, signed_by FROM signoffs WHERE date = $1
	UNION ALL
	SELECT through_date::text, signed_by FROM closed_periods WHERE through_date > $1
	ORDER BY 1, 2
	LIMIT 1`

// checkNotSignedOff spares a run the work that the database would refuse to publish.
func checkNotSignedOff(ctx context.Context, conn *pgx.Conn, run *load.Run) error {
	if run.Trial || run.Restatement != "" {
		return nil
	}
	var signedDate, signer string
	err := conn.QueryRow(ctx, lockingSignOffSQL, run.Date.Time()).Scan(&signedDate, &signer)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return nil
	case err != nil:
		return err
	case signedDate == run.Date.String():
		return fmt.Errorf("%s was signed off by %s; to replace its results, run with --restate REASON, or use --trial",
			run.Date, signer)
	}
	return fmt.Errorf("%s is locked, since %s signed off every date through %s; "+
		"to give it new results, run with --restate REASON, or use --trial", run.Date, signer, signedDate)
}

const doubtfulNightsSQL = `
	SELECT ARRAY(
		SELECT date::text
		FROM runs
		WHERE official AND signed_by IS NULL AND date < $1 AND date >= $1::date - interval '3 months'
			AND date > ALL (SELECT through_date FROM closed_periods WHERE through_date < $1)
			AND ((counts ->> 'errors')::bigint > 0 OR has_market_changed(run_id))
		ORDER BY date)`

// DoubtfulNights returns the unsigned nights, in the last three months of the period that ends on a date,
// that have errors or whose market data has changed since they were run.
func DoubtfulNights(ctx context.Context, conn *pgx.Conn, through dates.Date) (nights []string, err error) {
	err = conn.QueryRow(ctx, doubtfulNightsSQL, through.Time()).Scan(&nights)
	return nights, err
}
