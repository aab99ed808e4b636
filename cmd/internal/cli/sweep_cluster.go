package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/spf13/pflag"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/slurm"
)

// arraySize is the flag --slurm, which reads 50 or, as Slurm writes it, 50%4.
type arraySize struct{ tasks, atOnce int }

func (a *arraySize) Set(text string) error {
	tasks, atOnce, limited := strings.Cut(text, "%")
	err := wholeValue[int]{&a.tasks, 1, batch.MaxShards}.Set(tasks)
	if err == nil && limited {
		err = wholeValue[int]{&a.atOnce, 1, batch.MaxShards}.Set(atOnce)
	}
	return err
}

func (a *arraySize) String() string { return strconv.Itoa(a.tasks) }
func (*arraySize) Type() string     { return "int" }

// onCluster has Slurm compute the shards that are not yet in FILE.shards, and merges them.
func (s *sweepRun) onCluster(ctx context.Context, job *batch.Job, output batch.Output, model string, options []string) (tally batch.Tally, err error) {
	array, err := s.jobArray(model, options)
	if err != nil {
		return tally, err
	}
	count := int(min(int64(s.slurm.tasks), job.Design.Rows))
	if err := slurm.CheckSize(ctx, count); err != nil {
		return tally, err
	}
	shardPath := func(task string) string { return filepath.Join(array.Folder, "shard-"+task+".csv") }
	array.Command = append(array.Command, "--resume", "--shard", slurm.Task+"/"+strconv.Itoa(count), "-o", shardPath(slurm.Task))
	if err := batch.ClaimFolder(array.Folder, output.Identity, count); err != nil {
		return tally, err
	}
	paths := make([]string, count)
	unfinished := func() (tasks []int) {
		for i := range paths {
			paths[i] = shardPath(strconv.Itoa(i + 1))
			if ctx.Err() == nil && batch.CheckShard(paths[i], output.Identity, batch.Shard{Index: i + 1, Count: count}) != nil {
				tasks = append(tasks, i+1)
			}
		}
		return tasks
	}
	s.checkpoints.Store(true) // the job is to be cancelled
	defer s.checkpoints.Store(false)
	if err := array.Rejoin(ctx); err != nil {
		return tally, err
	}
	if tasks := unfinished(); tasks != nil {
		stop := s.watchShards(paths, job.Design.Rows)
		err := array.Run(ctx, batch.Ranges(tasks))
		if stop(); err != nil {
			return tally, err
		}
		if tasks = unfinished(); tasks != nil {
			return tally, noAnswer(fmt.Errorf("of %d shards, these did not finish: %s%s\nRun the same command again to repeat only those",
				count, batch.Ranges(tasks), logExcerpt(array.Log(tasks[0]))))
		}
	}
	atomicfile.Tidy(s.out.path)
	err = s.out.write(func(w io.Writer) (err error) {
		tally, err = batch.Merge(ctx, w, paths, output.Parquet)
		return err
	})
	if err == nil {
		array.Remove(append(paths, batch.ClaimFile(array.Folder)))
	}
	return tally, err
}

// watchShards shows the progress of the tasks until it is stopped. Time in the queue does not count towards the estimate.
func (s *sweepRun) watchShards(paths []string, rows int64) (stop func()) {
	ticker, quit, already := time.NewTicker(5*time.Second), make(chan struct{}), batch.RowsDone(paths, rows)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		bar := newProgressBar(s.stderr, true)
		bar.already = already
		defer bar.clear()
		for {
			select {
			case <-quit:
				return
			case <-ticker.C:
			}
			if done := batch.RowsDone(paths, rows); done > already {
				bar.update(done, rows)
			} else {
				bar.start = time.Now()
			}
		}
	})
	return func() {
		ticker.Stop()
		close(quit)
		watcher.Wait()
	}
}

// jobArray repeats this command's own flags.
func (s *sweepRun) jobArray(model string, options []string) (*slurm.Array, error) {
	if err := slurm.Check(options); err != nil {
		return nil, err
	}
	if _, err := atomicfile.Target(s.out.path); err != nil {
		return nil, err
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	folder, err := filepath.Abs(s.out.path + ".shards")
	if err != nil {
		return nil, err
	}
	command := []string{program, "sweep", model}
	s.cmd.Flags().Visit(func(flag *pflag.Flag) {
		if slices.Contains(append([]string{"slurm", "output", "format", "resume"}, pictureFlagNames...), flag.Name) {
			return
		}
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			command = append(command, "--"+flag.Name+"="+value)
		}
	})
	return &slurm.Array{Folder: folder, Command: command, Options: options, AtOnce: s.slurm.atOnce, Say: func(news string) { fmt.Fprintln(s.stderr, news) }}, nil
}

// logExcerpt is the last lines of a task's log, if it has any.
func logExcerpt(path string) string {
	text, _ := os.ReadFile(path) // a task that never started has none
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	if lines[0] == "" {
		return ""
	}
	return fmt.Sprintf("\n%s ends:\n  %s", path, strings.Join(lines[max(0, len(lines)-3):], "\n  "))
}
