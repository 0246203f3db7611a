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

// batchWriter stores the results of a batch of so many trades.
type batchWriter func(results *report.Batch, trades int) error

// stream overlaps reading, valuing and writing. Each worker takes a batch through all three and waits its turn
// to write, so rows are stored in the order that they were read, whatever the number of workers.
func (j Job) stream(
	ctx context.Context, run *load.Run, night *value.Night, positions *load.Positions, write batchWriter,
) error {
	reader := newBatchReader(positions)
	group, ctx := errgroup.WithContext(ctx)
	for range j.Workers {
		group.Go(func() error { return valueBatches(ctx, reader, night.NewValuer(), report.NewBatch(run), write) })
	}
	return group.Wait()
}

// valueBatches is one worker's loop.
func valueBatches(
	ctx context.Context, reader *batchReader, valuer *value.Valuer, results *report.Batch, write batchWriter,
) error {
	batch := make([]book.Position, tradesPerBatch)
	for {
		count, turn := reader.read(batch)
		results.Reset()
		valuer.ValueAll(batch[:count], results.Add)
		select {
		case <-turn.begun:
		case <-ctx.Done():
			return ctx.Err()
		}
		if err := write(results, count); err != nil {
			return err
		}
		close(turn.ended)
		if count < tradesPerBatch {
			return nil
		}
	}
}

// writingTurn is a batch's place in the order of writing. It begins when the turn before it ends.
type writingTurn struct {
	begun <-chan struct{}
	ended chan<- struct{}
}

// batchReader hands out positions to one worker at a time.
type batchReader struct {
	mutex         sync.Mutex
	positions     *load.Positions
	lastTurnEnded chan struct{}
}

func newBatchReader(positions *load.Positions) *batchReader {
	ended := make(chan struct{})
	close(ended)
	return &batchReader{positions: positions, lastTurnEnded: ended}
}

// read fills as much of a batch as it can.
func (r *batchReader) read(batch []book.Position) (count int, turn writingTurn) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for count < len(batch) && r.positions.Next(&batch[count]) {
		count++
	}
	ended := make(chan struct{})
	turn = writingTurn{begun: r.lastTurnEnded, ended: ended}
	r.lastTurnEnded = ended
	return count, turn
}
