package load

import (
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
)

const entitiesSQL = `
	SELECT revision, entity, name, red_code, sector, region, rating, is_financial, proxy_entity, is_index,
		launch_date, successor, succession_date
	FROM entities_as_of(@snapshot)`

type entityRow struct {
	versioned
	Entity                              string
	Sector, Region, Rating, ProxyEntity pgtype.Text
	Name, RedCode, Successor            pgtype.Text
	IsFinancial, IsIndex                *bool
	LaunchDate, SuccessionDate          dateColumn
}

func (r entityRow) value() book.Entity {
	return book.Entity{
		ID:             r.Entity,
		Name:           r.Name.String,
		RedCode:        r.RedCode.String,
		Sector:         r.Sector.String,
		Region:         r.Region.String,
		Rating:         r.Rating.String,
		IsFinancial:    optional(r.IsFinancial).Value,
		ProxyEntity:    r.ProxyEntity.String,
		IsIndex:        optional(r.IsIndex),
		LaunchDate:     r.LaunchDate.Date,
		Successor:      r.Successor.String,
		SuccessionDate: r.SuccessionDate.Date,
	}
}

const indexMembersSQL = `
	SELECT revision, index, entity, seniority, weight_pct
	FROM index_members_as_of(@snapshot)
	ORDER BY index, entity`

type indexMemberRow struct {
	versioned
	book.IndexMember
}

func (r indexMemberRow) value() book.IndexMember { return r.IndexMember }

// Past coupons depend on past factors, so these are read from the beginning, as stretches of dates with one factor.
// Within a stretch both row numbers rise together, so their difference tells the stretches apart.
const indexFactorsSQL = `
	WITH daily AS (
		SELECT entity, date, min(factor) AS factor, max(revision) AS revision
		FROM cds_quotes_as_of(@snapshot)
		WHERE factor IS NOT NULL AND date <= @to
		GROUP BY entity, date
	), numbered AS (
		SELECT *, row_number() OVER (PARTITION BY entity ORDER BY date)
			- row_number() OVER (PARTITION BY entity, factor ORDER BY date) AS stretch
		FROM daily
	)
	SELECT sum(revision)::bigint AS revision, entity, min(date) AS first_date, max(date) AS last_date, factor
	FROM numbered
	GROUP BY entity, factor, stretch
	ORDER BY entity, first_date`

type indexFactorRow struct {
	versioned
	Entity              string
	FirstDate, LastDate dateColumn
	Factor              float64
}

func (r indexFactorRow) value() book.IndexFactor {
	return book.IndexFactor{Index: r.Entity, From: r.FirstDate.Date, To: r.LastDate.Date, Factor: r.Factor}
}

// An index series that is quoted by tenor counts those from its earliest quote, unless it has a launch date.
const firstQuotesSQL = `
	WITH indices AS (
		SELECT index AS entity FROM index_members_as_of(@snapshot)
		UNION
		SELECT entity FROM entities_as_of(@snapshot) WHERE is_index
		UNION
		SELECT entity FROM cds_quotes_as_of(@snapshot) WHERE factor < 1 AND date <= @to
	)
	SELECT (date - DATE '1900-01-01')::bigint AS revision, entity, date -- any change of date changes the digest
	FROM indices, LATERAL (
		SELECT min(date) AS date FROM cds_quotes_as_of(@snapshot) quotes WHERE quotes.entity = indices.entity
	) earliest
	WHERE date <= @to`

type firstQuoteRow struct {
	versioned
	Entity string
	Date   dateColumn
}

func (r firstQuoteRow) value() book.FirstQuote {
	return book.FirstQuote{Entity: r.Entity, Date: r.Date.Date}
}

const creditEventsSQL = `
	SELECT revision, entity, seniority, doc_clauses, determination_date,
		coalesce(announced_date, determination_date) AS announced_date, auction_date, settlement_date, final_price
	FROM credit_events_as_of(@snapshot)
	WHERE coalesce(announced_date, determination_date) <= @to`

type creditEventRow struct {
	versioned
	Entity                           string
	Seniority, DocClauses            pgtype.Text
	DeterminationDate, AnnouncedDate dateColumn
	AuctionDate, SettlementDate      dateColumn
	FinalPrice                       *float64
}

func (r creditEventRow) value() book.CreditEvent {
	return book.CreditEvent{
		Entity:     r.Entity,
		Seniority:  book.Seniority(r.Seniority.String),
		DocClauses: splitDocClauses(r.DocClauses.String),
		Determined: r.DeterminationDate.Date,
		Announced:  r.AnnouncedDate.Date,
		Auction:    r.AuctionDate.Date,
		Settlement: r.SettlementDate.Date,
		FinalPrice: optional(r.FinalPrice),
	}
}

func splitDocClauses(list string) []book.DocClause {
	isSeparator := func(r rune) bool { return strings.ContainsRune("+,;| ", r) }
	var clauses []book.DocClause
	for clause := range strings.FieldsFuncSeq(list, isSeparator) {
		clauses = append(clauses, book.DocClause(clause))
	}
	return clauses
}
