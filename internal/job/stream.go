package job

import (
	"context"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/value"
)

// tradesPerBatch keeps a batch and its encoded rows inside one core's cache.
const tradesPerBatch = 512

// stream overlaps reading, valuing and writing. Each worker takes a batch through all three, and waits its turn to write,
// so rows are stored in the order that they were read, whatever the number of workers.
func (j Job) stream(ctx context.Context, run *load.Run, night *value.Night, positions *load.Positions, write func(batch *report.Batch, trades int) error) error {
	var reading sync.Mutex
	lastWritten := make(chan struct{})
	close(lastWritten)
	// read fills a batch, and returns the channels that close before and after its turn.
	read := func(batch []book.Position) (count int, before <-chan struct{}, after chan struct{}) {
		reading.Lock()
		defer reading.Unlock()
		for count < len(batch) && positions.Next(&batch[count]) {
			count++
		}
		before, lastWritten = lastWritten, make(chan struct{})
		return count, before, lastWritten
	}

	group, ctx := errgroup.WithContext(ctx)
	for range j.Workers {
		group.Go(func() error {
			valuer, batch, results := night.NewValuer(), make([]book.Position, tradesPerBatch), report.NewBatch(run)
			for count := tradesPerBatch; count == tradesPerBatch; {
				var before <-chan struct{}
				var after chan struct{}
				count, before, after = read(batch)
				results.Reset()
				valuer.ValueAll(batch[:count], results.Add)
				select {
				case <-before:
				case <-ctx.Done():
					return ctx.Err()
				}
				if err := write(results, count); err != nil {
					return err
				}
				close(after)
			}
			return nil
		})
	}
	return group.Wait()
}
