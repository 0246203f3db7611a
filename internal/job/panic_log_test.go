package job

import (
	"bytes"
	"testing"

	"github.com/rs/zerolog"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/progress"
)

func TestAPanicIsLoggedWithItsStack(t *testing.T) {
	t.Parallel()
	var log bytes.Buffer
	j := Job{Progress: progress.Reporter{Log: zerolog.New(&log)}}
	j.logPanic(&book.Exception{Code: book.InternalError, Entity: "ACME", TradeID: "T1", Message: "bad", Stack: "a\nb"})
	j.logPanic(&book.Exception{Code: book.InternalError, Message: "worse", Stack: "c"})
	want := `{"level":"error","code":"internal_error","entity":"ACME","trade_id":"T1","stack":"a\nb","message":"bad"}
{"level":"error","code":"internal_error","stack":"c","message":"worse"}
`
	if log.String() != want {
		t.Errorf("got\n%swant\n%s", &log, want)
	}
}
