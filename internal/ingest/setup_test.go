package ingest_test

import (
	"os"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const (
	tradesHeader = "trade_id,book,counterparty,entity,currency,side,notional,coupon_bp,trade_date,maturity_date\n"
	quotesHeader = "date,entity,currency,tenor,spread_bp,recovery_pct\n"
)

// edited is used too often to be spelt out.
var edited = ingesttest.Edited
