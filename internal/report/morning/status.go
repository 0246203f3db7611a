package morning

type runState struct {
	Official      bool
	Finished      string
	PreviousDate  string
	OutdatedSince string
	SignedBy      string
	// LockedThrough gives the date and signer of a sign-off that closed a period with this night.
	LockedThrough string
	MarketChanged bool
}

const runStateSQL = `
	SELECT official,
		to_char(finished_at, 'YYYY-MM-DD HH24:MI "UTC"'),
		coalesce((SELECT date::text FROM runs WHERE run_id = this.previous_run_id), ''),
		coalesce((SELECT min(date)::text FROM runs WHERE pnl_outdated AND date <= @date), ''),
		coalesce(signed_by, ''),
		coalesce((
			SELECT through_date || ' by ' || signed_by
			FROM closed_periods
			WHERE through_date >= this.date AND signed_at > this.finished_at
			ORDER BY through_date
			LIMIT 1), ''),
		official AND has_market_changed(run_id)
	FROM runs this
	WHERE ` + thisRun

func (p *page) readRunState(r reader) error {
	states, err := collect[runState](r, runStateSQL, nil)
	if err != nil {
		return err
	}
	p.runState = states[0]
	return nil
}

// sourceRow counts the marks of one fair value level and curve source.
type sourceRow struct {
	Level         int
	Source        string
	Names, Trades int64
	SharePct      float64
}

const sourcesSQL = `
	SELECT fair_value_level,
		CASE status WHEN 'overridden' THEN 'override' ELSE curve_source END AS source,
		count(DISTINCT entity),
		sum(trades)::bigint,
		(100 * sum(trades) / sum(sum(trades)) OVER ())::float8
	FROM name_total_results
	WHERE ` + thisRun + ` AND trades > 0
	GROUP BY fair_value_level, source
	ORDER BY fair_value_level, sum(trades) DESC, source`

func (p *page) readSources(r reader) (err error) {
	p.Sources, err = collect[sourceRow](r, sourcesSQL, nil)
	return err
}
