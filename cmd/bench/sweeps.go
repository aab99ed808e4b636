package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
)

const (
	equilibriumColumns = "--columns R0,endemic.I,endemic.stable"
	// agreement is how close a mean must be to a peer's.
	agreement = 1e-8
)

// grid is a model, and two parameters that are varied over a square.
type grid struct{ model, first, second string }

var (
	sveit  = grid{"sveit", "beta=0.01:0.5", "p=0.01:0.2"}
	larger = grid{"sveaiqhr", "beta=0.1:1.5", "nu=0.001:0.05"}
)

func (g grid) args(rows, columns int, flags string) []string {
	return strings.Fields(fmt.Sprintf("sweep %s --vary %s:%d --vary %s:%d %s -o rows.csv", g.model, g.first, rows, g.second, columns, flags))
}

func (b *bench) equilibria() error {
	const work = "A million rows of R0 and the endemic state of "
	numpy, err := b.peer(work+"`sveit`", "NumPy", b.python("numpy"), "peers/numpy_sveit.py", "1000")
	if err != nil {
		return err
	}
	if err := b.sweep(work, sveit, 1000, equilibriumColumns, "endemic.I", numpy, 1); err != nil {
		return err
	}
	return b.sweep(work, larger, 1000, equilibriumColumns, "endemic.I", cost{}, 0)
}

// sweep measures each instruction set, and checks the mean of a column against
// a field of the peer's output.
func (b *bench) sweep(work string, g grid, side int, flags, column string, peer cost, field int) error {
	work += "`" + g.model + "`"
	for _, set := range []string{"avx512", "avx2", "neon", "go"} {
		by := "`epi sweep`, " + map[string]string{"avx512": "AVX-512", "avx2": "AVX2", "neon": "NEON", "go": "pure Go"}[set]
		c, err := b.fastest(b.epi, g.args(side, side, flags+" --instructions "+set)...)
		if err != nil && strings.Contains(err.Error(), "has no instruction set") {
			fmt.Fprintf(b.table, "| %s | %s | | | | skipped: the processor lacks it |\n", work, by)
			continue
		}
		if err != nil {
			return err
		}
		mean, err := meanOf(b.path("rows.csv"), column)
		if err != nil {
			return err
		}
		if fields := strings.Fields(peer.output); len(fields) > field {
			if want, _ := strconv.ParseFloat(fields[field], 64); !(math.Abs(mean/want-1) < agreement) {
				return fmt.Errorf("the mean of %s is %.9f, but the peer's is %s", column, mean, fields[field])
			}
		}
		b.report(work, by, c, c.against(peer), fmt.Sprintf("mean %s %.9f", column, mean))
	}
	return nil
}

// meanOf is the mean of a column's cells that are not empty.
func meanOf(path, column string) (float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }() // it was only read
	reader := csv.NewReader(file)
	reader.ReuseRecord = true
	row, err := reader.Read()
	at, sum, count := slices.Index(row, column), 0.0, 0.0
	if at < 0 {
		return 0, errors.Join(err, fmt.Errorf("the sweep has no column %s", column))
	}
	for row, err = reader.Read(); err == nil; row, err = reader.Read() {
		if x, err := strconv.ParseFloat(row[at], 64); err == nil {
			sum, count = sum+x, count+1
		}
	}
	if !errors.Is(err, io.EOF) {
		return 0, err
	}
	return sum / count, nil
}

func (b *bench) scale() error {
	one, err := b.fastest(b.epi, sveit.args(1000, 1000, equilibriumColumns)...)
	if err != nil {
		return err
	}
	b.report("One million rows of `sveit`", "`epi sweep`", one)
	ten, err := b.fastest(b.epi, sveit.args(10000, 1000, equilibriumColumns)...)
	if err == nil {
		b.report("Ten million rows of `sveit`", "`epi sweep`", ten, fmt.Sprintf("%.1f times as long", ten.wall.Seconds()/one.wall.Seconds()))
	}
	return err
}
