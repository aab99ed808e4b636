package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
)

const (
	stateSuffix     = ".resume"
	checkpointEvery = time.Second
	// worthKeeping is the work that is not thrown away unless the user removes it.
	worthKeeping = time.Minute
)

// checkpoint vouches for the start of a journal. It is written only after that much is on the disk.
type checkpoint struct {
	Record
	Seconds float64 `json:"seconds"`
}

// Journal is a sweep on its way to a file: the CSV so far in FILE.part, and its checkpoint in FILE.resume.
type Journal struct {
	// Resumed is the rows that an earlier run had done.
	Resumed int64

	job          *Job
	output       Output
	path, target string
	part         *os.File
	state        checkpoint
	saved        time.Time
}

// OpenJournal starts a sweep to path, or with resume continues one. The journal must be closed.
func (j *Job) OpenJournal(path string, o Output, resume bool) (*Journal, error) {
	target, err := atomicfile.Target(path)
	if err != nil {
		return nil, err
	}
	part, err := os.OpenFile(target+".part", os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, atomicfile.Describe(path, err)
	}
	journal := &Journal{job: j, output: o, path: path, target: target, part: part, saved: time.Now()}
	journal.state.Record = j.newRecord(o)
	if err = journal.restore(resume); err != nil {
		journal.Close()
		return nil, err
	}
	return journal, nil
}

func (j *Journal) statePath() string { return j.target + stateSuffix }

func (j *Journal) restore(resume bool) error {
	if !tryLock(j.part) {
		return fmt.Errorf("another sweep is writing %s", j.path)
	}
	atomicfile.Tidy(j.path)
	atomicfile.Tidy(j.statePath())
	var old checkpoint
	text, err := os.ReadFile(j.statePath())
	if err == nil {
		err = parseRecord(text, &old, &old.Record)
	}
	switch {
	case resume && !errors.Is(err, fs.ErrNotExist):
		if err == nil {
			err = j.adopt(old)
		}
		if err != nil {
			return fmt.Errorf("cannot resume %s: %w; to start again, remove %s", j.path, err, j.statePath())
		}
	case err == nil && old.Seconds > worthKeeping.Seconds():
		return fmt.Errorf("an unfinished sweep to %s has done %d rows; add --resume to finish it, or remove %s to start again",
			j.path, old.Done, j.statePath())
	default:
		// Even an empty checkpoint lets a later --resume notice other flags.
		if err := j.writeState(); err != nil {
			return err
		}
	}
	if err := j.part.Truncate(j.state.Bytes); err != nil {
		return atomicfile.Describe(j.path, err)
	}
	_, err = j.part.Seek(j.state.Bytes, io.SeekStart)
	return atomicfile.Describe(j.path, err)
}

func (j *Journal) adopt(old checkpoint) error {
	if changed := old.Identity.changes(j.state.Identity); changed != "" {
		return fmt.Errorf("since it was started, there is a change in %s", changed)
	}
	if old.Shard != j.state.Shard {
		return errors.New("since it was started, there is a change in --shard")
	}
	var check verifier
	if _, err := io.Copy(&check, io.LimitReader(j.part, old.Bytes)); err != nil {
		return err
	}
	if check.seen.Bytes == 0 {
		return nil // killed between moving the rows into place and removing the checkpoint
	}
	if !check.matches(&old.Record) {
		return fmt.Errorf("%s has been changed", j.part.Name())
	}
	j.state, j.Resumed = old, old.Done
	return nil
}

func (j *Journal) writeState() error {
	text, _ := json.MarshalIndent(j.state, "", "  ") // strings and numbers always encode
	return atomicfile.WriteFile(j.statePath(), append(text, '\n'))
}

func (j *Journal) save() error {
	if err := j.part.Sync(); err != nil {
		return err
	}
	j.state.Seconds += time.Since(j.saved).Seconds()
	j.saved = time.Now()
	return j.writeState()
}

// Finish computes the remaining rows and puts the file in place. Whatever stops it, the run can be resumed.
func (j *Journal) Finish(ctx context.Context) (Tally, error) {
	err := j.job.extend(ctx, j.part, j.output, &j.state.Record, func() error {
		if time.Since(j.saved) < checkpointEvery {
			return nil
		}
		return j.save()
	})
	if err == nil {
		err = j.publish(ctx)
	}
	if err != nil {
		_ = j.save() // on a full disk this fails, and the last checkpoint stands
		if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Path == j.part.Name() {
			err = atomicfile.Describe(j.path, err)
		}
		return j.state.Tally, err
	}
	return j.state.Tally, os.Remove(j.statePath())
}

func (j *Journal) publish(ctx context.Context) error {
	if !j.output.Parquet {
		if err := j.state.writeSeal(j.part); err != nil {
			return err
		}
		return atomicfile.Replace(j.part, j.target)
	}
	err := atomicfile.Write(j.path, func(out io.Writer) error {
		return toParquet(out, j.job.Columns, func(w io.Writer) (string, error) {
			_, err := io.Copy(heeding{ctx, w}, io.NewSectionReader(j.part, 0, j.state.Bytes))
			return j.state.seal(), err
		})
	})
	if err != nil {
		return err
	}
	j.Close()
	return os.Remove(j.part.Name())
}

// Close releases the journal, leaving its files.
func (j *Journal) Close() { _ = j.part.Close() }

// heeding is a writer that fails once its context has ended.
type heeding struct {
	ctx context.Context
	to  io.Writer
}

func (h heeding) Write(p []byte) (int, error) {
	if err := h.ctx.Err(); err != nil {
		return 0, err
	}
	return h.to.Write(p)
}
