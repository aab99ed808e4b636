package batch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/models"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const labelled = "name,p\n\"a, \"\"b\"\"\nc\",0.1\n=1+1,0.2\n'=x,-1\n,0.3\n"

// testJob has 4000 rows, of which a quarter fail.
func testJob(t testing.TB, threads int) *Job {
	m, table := must(models.Load("sveit")), must(design.OpenTable("-", strings.NewReader(labelled)))
	t.Cleanup(table.Close)
	return must(Compile(t.Context(), Request{
		Model: m, Threads: threads, Results: must(ParseResults(m, []string{"beta/p,beta > 0.2,error"})),
		Design: must(design.New(t.Context(), m, design.Spec{Table: table, Vary: []string{"beta=0.01:0.5:1000"}})),
	}))
}

func streamed(t *testing.T, job *Job, o Output) []byte {
	var out bytes.Buffer
	must(job.Stream(t.Context(), &out, o))
	return out.Bytes()
}

func TestBytesDoNotDependOnThreadsOrShards(t *testing.T) {
	job := testJob(t, 5)
	for _, asParquet := range []bool{false, true} {
		want := streamed(t, testJob(t, 1), Output{Parquet: asParquet})
		if !bytes.Equal(streamed(t, job, Output{Parquet: asParquet}), want) {
			t.Error("threads change the output")
		}
		var paths []string
		for i := 7; i > 0; i-- {
			paths = append(paths, filepath.Join(t.TempDir(), "shard"))
			must(0, os.WriteFile(paths[len(paths)-1], streamed(t, job, Output{Shard: Shard{i, 7}, Parquet: i%2 == 0}), 0o666))
		}
		var merged bytes.Buffer
		tally := must(Merge(t.Context(), &merged, paths, asParquet))
		if !bytes.Equal(merged.Bytes(), want) || tally.Failed != 1000 || len(tally.Reasons) != maxReasons {
			t.Errorf("shards change the output: %+v", tally)
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	job := testJob(t, 2)
	if !bytes.Contains(streamed(t, job, Output{}), []byte("\n'=1+1,0.2,0.01,")) {
		t.Error("a spreadsheet would run the label")
	}
	file := streamed(t, job, Output{Parquet: true})
	seen := map[string]int{}
	must(0, ReadBack(bytes.NewReader(file), int64(len(file)), job.Columns, func(row []Cell) error {
		seen[row[0].Text]++
		return nil
	}))
	if got := fmt.Sprintf("%v", seen); got != "map[:1000 '=x:1000 =1+1:1000 a, \"b\"\nc:1000]" {
		t.Errorf("got %s", got)
	}
}

func TestNumbersReadBackExactly(t *testing.T) {
	random, cache := rand.New(rand.NewPCG(1, 1)), new(numberCache)
	for range 100_000 {
		x := []float64{math.Float64frombits(random.Uint64()), random.Float64(), float64(random.IntN(5000)) / 8}[random.IntN(3)]
		if text := string(cache.append(nil, x)); !math.IsNaN(x) && must(strconv.ParseFloat(text, 64)) != x {
			t.Fatalf("%v is written %s", x, text)
		}
	}
}

// interrupt leaves a journal as a kill does: with a torn row after its checkpoint.
func interrupt(t *testing.T, job *Job, path string, o Output, after int64) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o.Progress = func(done, _ int64) {
		if done >= after {
			cancel()
		}
	}
	journal := must(job.OpenJournal(path, o, true))
	defer journal.Close()
	if _, err := journal.Finish(ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	must(journal.part.WriteString("torn,0.1,0.0"))
}

func TestResume(t *testing.T) {
	job := testJob(t, 1)
	for _, o := range []Output{{}, {Parquet: true}, {Shard: Shard{1, 1}}} {
		folder := t.TempDir()
		path := filepath.Join(folder, "out")
		interrupt(t, job, path, o, 1)
		interrupt(t, job, path, o, 100)
		journal := must(job.OpenJournal(path, o, true))
		if _, err := job.OpenJournal(path, o, true); err == nil || !strings.Contains(err.Error(), "another sweep") {
			t.Errorf("a second writer got %v", err)
		}
		tally := must(journal.Finish(t.Context()))
		if journal.Resumed < 100 || tally.Done != 4000 || !bytes.Equal(must(os.ReadFile(path)), streamed(t, job, o)) {
			t.Errorf("%+v: resumed at %d, and the output differs", o, journal.Resumed)
		}
		if left := must(os.ReadDir(folder)); len(left) != 1 {
			t.Errorf("left %v", left)
		}
	}
}

func TestResumeRefusals(t *testing.T) {
	job, path, o := testJob(t, 1), filepath.Join(t.TempDir(), "out"), Output{Identity: Identity{"--until": "5"}}
	interrupt(t, job, path, o, 1)
	refuses := func(o Output, want string) {
		if _, err := job.OpenJournal(path, o, true); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	refuses(Output{Identity: Identity{"--until": "6"}}, "a change in --until")
	refuses(Output{Identity: o.Identity, Shard: Shard{1, 2}}, "a change in --shard")
	must(0, os.Truncate(path+".part", 50))
	refuses(o, "has been changed")
	must(0, os.WriteFile(path+".resume", []byte(`{"version": 2}`), 0o666))
	refuses(o, "newer epi")
}

func BenchmarkStream(b *testing.B) {
	m := must(models.Load("sveit"))
	job := must(Compile(b.Context(), Request{
		Model: m, Results: must(ParseResults(m, []string{"R0,endemic.I,endemic.stable"})),
		Design: must(design.New(b.Context(), m, design.Spec{Vary: []string{"beta=0.01:0.5:1000", "p=0.01:0.2:1000"}})),
	}))
	for b.Loop() {
		must(job.Stream(b.Context(), io.Discard, Output{}))
	}
}
