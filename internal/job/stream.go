package job

import (
	"context"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/value"
)

const tradesPerBatch = 512

// batch goes round from the reader to a worker to the writer and back. A fixed few exist, which bounds memory.
type batch struct {
	trades  []book.Trade
	results *report.Batch
	valued  chan struct{}
}

// stream overlaps reading, valuing and writing. Batches reach write in the order that they were read,
// so the stored rows do not depend on the number of workers.
func (j Job) stream(ctx context.Context, in *nightInputs, night *value.Night, write func(*batch) error) error {
	batches := 2*j.Workers + 4
	free, toValue, toWrite := make(chan *batch, batches), make(chan *batch, batches), make(chan *batch, batches)
	for range batches {
		free <- &batch{trades: make([]book.Trade, tradesPerBatch), results: report.NewBatch(in.run), valued: make(chan struct{}, 1)}
	}
	group, ctx := errgroup.WithContext(ctx)

	group.Go(func() error {
		defer close(toValue)
		defer close(toWrite)
		return j.DB.With(ctx, func(conn *pgx.Conn) error {
			trades := load.StreamTrades(ctx, conn, in.window)
			for count := tradesPerBatch; count == tradesPerBatch; {
				select {
				case b := <-free:
					for count = 0; count < tradesPerBatch && trades.Next(&b.trades[count]); {
						count++
					}
					b.trades = b.trades[:count]
					toValue <- b
					toWrite <- b
				case <-ctx.Done():
					return ctx.Err()
				}
			}
			return trades.Close()
		})
	})
	for range j.Workers {
		group.Go(func() error {
			valuer := night.NewValuer()
			for b := range toValue {
				b.results.Reset()
				for i := range b.trades {
					b.results.Add(valuer.Value(&b.trades[i]))
				}
				b.valued <- struct{}{}
			}
			return nil
		})
	}
	group.Go(func() error {
		for b := range toWrite {
			<-b.valued
			if err := write(b); err != nil {
				return err
			}
			free <- b
		}
		return nil
	})
	return group.Wait()
}
