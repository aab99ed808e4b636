package batch

import (
	"context"
	"fmt"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/numeric/sweep"
)

// Pieces start small and grow while they are quick, so that slow rows are still
// shared out and saved often. No result depends on the size of its piece.
const (
	firstPieceRows = 64
	quickPiece     = 100 * time.Millisecond
	maxPieceCells  = 1 << 18
)

// piece is some rows on their way from the design to the output.
type piece struct {
	chunk design.Chunk
	text  []byte
	tally Tally
	done  chan error
}

// pipeline has a fixed number of pieces, which is what keeps memory flat.
type pipeline struct {
	job                  *Job
	free, work, finished chan *piece
	size                 atomic.Int64
}

// run passes emit the CSV of rows from up to to, in order.
func (j *Job) run(ctx context.Context, from, to int64, emit func([]byte, Tally) error) error {
	cursor, err := j.Design.Cursor(from)
	if err != nil {
		return err
	}
	threads := int(max(min(int64(j.Threads), to-from), 1))
	pieces := 2*threads + 2
	p := &pipeline{job: j, free: make(chan *piece, pieces), work: make(chan *piece, pieces), finished: make(chan *piece, pieces)}
	for range pieces {
		p.free <- &piece{done: make(chan error, 1)}
	}
	p.size.Store(min(firstPieceRows, max((to-from)/int64(threads), 1)))

	var group sync.WaitGroup
	defer group.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var readErr error
	group.Go(func() {
		readErr = p.feed(ctx, cursor, to-from)
		close(p.work)
		close(p.finished)
	})
	for range threads {
		group.Go(func() { p.serve(ctx) })
	}
	for next := range p.finished {
		if err := <-next.done; err != nil {
			return err
		}
		if err := emit(next.text, next.tally); err != nil {
			return err
		}
		p.free <- next
	}
	return readErr
}

func (p *pipeline) feed(ctx context.Context, cursor *design.Cursor, rows int64) error {
	for rows > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case next := <-p.free:
			share := max(rows/int64(p.job.Threads), firstPieceRows) // so that all finish together
			size := min(rows, share, p.size.Load())
			if err := cursor.Next(ctx, &next.chunk, int(size)); err != nil {
				return err
			}
			rows -= size
			p.finished <- next
			p.work <- next
		}
	}
	return nil
}

func (p *pipeline) serve(ctx context.Context) {
	largest := int64(max(min(sweep.BlockRows, maxPieceCells/len(p.job.Columns)), firstPieceRows))
	w := &worker{job: p.job}
	for next := range p.work {
		start := time.Now()
		err := w.process(ctx, next)
		if grown := min(4*int64(next.chunk.Rows), largest); time.Since(start) < quickPiece && grown > p.size.Load() {
			p.size.Store(grown)
		}
		next.done <- err
	}
}

// worker turns inputs into text.
type worker struct {
	job      *Job
	evaluate func(context.Context, *sweep.Block) error
	block    sweep.Block
	first    int64 // the number of the block's first row
	keep     []bool
	reasons  []string
	encoder  encoder
}

func (w *worker) process(ctx context.Context, p *piece) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error in rows %d to %d: %v", p.chunk.First+1, p.chunk.First+int64(p.chunk.Rows), cause)
		}
	}()
	job, chunk := w.job, &p.chunk
	if w.evaluate == nil {
		w.evaluate, w.encoder = job.newEvaluator(), newEncoder(job.Columns, len(job.Design.Fields))
		if job.scenarios != nil {
			compare := job.newComparer()
			w.evaluate = func(ctx context.Context, block *sweep.Block) error { return compare.evaluate(ctx, block, w.first) }
		}
	}
	w.first = chunk.First
	job.Design.Fill(chunk)
	job.bind(&w.block, chunk.Numbers, 0, chunk.Rows)
	for j := range job.Design.Fields {
		w.encoder[j].numbers, w.encoder[j].texts = chunk.Numbers[j], chunk.Labels[j]
	}
	if err := w.evaluate(ctx, &w.block); err != nil {
		return err
	}
	p.tally = w.countFailures(chunk)
	outputs := w.block.Outputs
	for k, result := range job.Results {
		if column := &w.encoder[len(job.Design.Fields)+k]; result.Formula == nil {
			column.texts = w.reasons
		} else {
			column.numbers, outputs = outputs[0], outputs[1:]
		}
	}
	w.keep = append(w.keep[:0], make([]bool, chunk.Rows)...)
	if job.filter != nil {
		if err := job.filter.Apply(outputs, w.keep); err != nil {
			return fmt.Errorf("--where: %w", err)
		}
	}
	p.text = p.text[:0]
	for row := range chunk.Rows {
		if job.filter == nil || w.keep[row] {
			p.text = w.encoder.appendRow(p.text, row)
			p.tally.Written++
		}
	}
	return nil
}

func (w *worker) countFailures(chunk *design.Chunk) Tally {
	tally := Tally{Done: int64(chunk.Rows)}
	w.reasons = append(w.reasons[:0], make([]string, chunk.Rows)...)
	for row, failure := range w.block.Failures {
		if failure != nil {
			tally.Failed++
		} else if row < len(w.block.Warnings) && w.block.Warnings[row] != nil {
			failure, tally.Warned = w.block.Warnings[row], tally.Warned+1
		} else {
			continue
		}
		if chunk.Missing != nil && chunk.Missing[row] != nil {
			failure = chunk.Missing[row]
		}
		w.reasons[row] = failure.Error()
		if len(tally.Reasons) < maxReasons {
			tally.Reasons = append(tally.Reasons, fmt.Sprintf("row %d%s: %v", chunk.First+int64(row)+1, w.describe(chunk, row), failure))
		}
	}
	return tally
}

// describe gives a row's inputs, if they are few.
func (w *worker) describe(chunk *design.Chunk, row int) string {
	var inputs []string
	for j, field := range w.job.Design.Fields {
		if field.Targets != nil && !math.IsNaN(chunk.Numbers[j][row]) {
			inputs = append(inputs, fmt.Sprintf("%s = %.6g", field.Name, chunk.Numbers[j][row]))
		}
	}
	if len(inputs) == 0 || len(inputs) > 4 {
		return ""
	}
	return " (" + strings.Join(inputs, ", ") + ")"
}
