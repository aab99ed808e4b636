package batch

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

// formatVersion is the version of Record, and of the files that hold one.
const formatVersion = 1

// Record says which rows of which sweep a file holds. It is both the checkpoint
// of an unfinished run and the seal on a finished shard.
type Record struct {
	Version  int      `json:"version"`
	Identity Identity `json:"identity"`
	Columns  []Column `json:"columns"`
	Rows     int64    `json:"rows"` // of the whole sweep
	Shard    Shard    `json:"shard"`
	Tally
	Bytes    int64  `json:"bytes"` // of the CSV so far, with its header
	Checksum uint32 `json:"crc32"`
}

func parseRecord(text []byte, into any, record *Record) error {
	err := json.Unmarshal(text, into)
	switch {
	case record.Version > formatVersion:
		return fmt.Errorf("it is in format %d, which needs a newer epi", record.Version)
	case err != nil || record.Version < 1 || len(record.Columns) == 0 || record.Rows < 1 || !record.Shard.valid() || record.Done < 0:
		return errors.New("its record is damaged")
	}
	for _, column := range record.Columns {
		if column.Kind != Number && column.Kind != Boolean && column.Kind != Text {
			return errors.New("its record is damaged")
		}
	}
	return nil
}

func (r *Record) account(text []byte) {
	r.Bytes, r.Checksum = r.Bytes+int64(len(text)), crc32.Update(r.Checksum, crc32.IEEETable, text)
}

// verifier is a writer that checks text against a record.
type verifier struct{ seen Record }

func (v *verifier) Write(text []byte) (int, error) {
	v.seen.account(text)
	return len(text), nil
}

func (v *verifier) matches(r *Record) bool {
	return v.seen.Bytes == r.Bytes && v.seen.Checksum == r.Checksum
}

// Identity is everything that decides the rows of a sweep, by the name that a user knows it by.
type Identity map[string]string

// changes names what differs between two sweeps, and is empty if nothing does.
func (id Identity) changes(other Identity) string {
	both := Identity{}
	maps.Copy(both, id)
	maps.Copy(both, other)
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(both)), func(name string) bool { return id[name] == other[name] })
	return strings.Join(names, ", ")
}

// Digest stands for a long text in an Identity.
func Digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:8])
}

// Describe adds digests of the model's equations and numbers. Comments and layout do not count.
func (id Identity) Describe(m *dsl.Model) {
	equations, numbers := m.Identity()
	id["the model"], id["the model's numbers"] = Digest(equations), Digest(numbers)
}

// MaxShards is the most shards of one sweep.
const MaxShards = 100_000

// Shard is part Index, from 1, of Count. The zero Shard is the whole sweep.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// ParseShard reads I/N.
func ParseShard(text string) (Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, indexErr := strconv.Atoi(index)
	n, countErr := strconv.Atoi(count)
	if s := (Shard{i, n}); indexErr == nil && countErr == nil && n > 0 && s.valid() {
		return s, nil
	}
	return Shard{}, fmt.Errorf("--shard must be I/N, with I from 1 to N and N at most %d, not %q", MaxShards, text)
}

func (s Shard) valid() bool {
	return s == Shard{} || 1 <= s.Index && s.Index <= s.Count && s.Count <= MaxShards
}

// span is the shard's rows, from 0 and without the last.
func (s Shard) span(rows int64) (from, to int64) {
	if s.Count == 0 {
		return 0, rows
	}
	boundary := func(i int) int64 {
		high, low := bits.Mul64(uint64(rows), uint64(i))
		quotient, _ := bits.Div64(high, low, uint64(s.Count))
		return int64(quotient)
	}
	return boundary(s.Index - 1), boundary(s.Index)
}
