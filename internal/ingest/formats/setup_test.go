package formats_test

import (
	"os"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// edited is used too often to be spelt out.
var edited = ingesttest.Edited
