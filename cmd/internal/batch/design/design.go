// Package design lays out the rows of a sweep: a table's rows, times grids, times
// samples. But for the table, every value follows from the number of its row.
package design

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// maxRows is far more than can be computed, and far less than overflows.
const maxRows = 1e13

// Spec is a design as the command line gives it.
type Spec struct {
	Vary      []string // each NAME=VALUES
	Table     *Table   // may be nil
	Samples   int64
	Sampler   string
	Seed      uint64
	Scenarios []string // if not nil, each parameter set has a row for each of these, in a column of labels
}

// Field is an input column of a sweep.
type Field struct {
	Name    string
	Targets []*dsl.Expr // what it sets: one thing, or all elements of a family; nil for a label
}

// Design is the rows of a sweep.
type Design struct {
	Fields   []Field // the table's, then any for the scenario, then one for each axis
	Axes     []*Axis
	Rows     int64
	Warnings []string

	scenarios []string
	table     *Table
	inner     int64 // rows for each row of the table
	sampler   Sampler
}

// New checks a specification, reading the whole of its table.
func New(ctx context.Context, m *dsl.Model, spec Spec) (*Design, error) {
	d := &Design{Rows: int64(max(len(spec.Scenarios), 1)), scenarios: spec.Scenarios}
	for _, text := range spec.Vary {
		axis, err := ParseAxis(m, text)
		if err != nil {
			return nil, err
		}
		d.Axes, d.Warnings = append(d.Axes, axis), append(d.Warnings, axis.Warnings...)
	}
	if err := d.layOut(spec); err != nil {
		return nil, err
	}
	d.inner = d.Rows
	if table := spec.Table; table != nil {
		if err := table.survey(ctx, m); err != nil {
			return nil, err
		}
		d.table, d.Fields, d.Warnings = table, slices.Clone(table.fields), append(d.Warnings, table.warnings...)
		if err := d.multiply(table.rows); err != nil {
			return nil, err
		}
	}
	if d.scenarios != nil {
		d.Fields = append(d.Fields, Field{Name: "scenario"})
	}
	for _, axis := range d.Axes {
		d.Fields = append(d.Fields, axis.Field)
	}
	return d, nil
}

// layOut makes the last axis vary fastest. The sampled ones move together, at the place of the first.
func (d *Design) layOut(spec Spec) (err error) {
	first, sampled := slices.IndexFunc(d.Axes, (*Axis).Sampled), 0
	switch {
	case len(d.Axes) == 0 && spec.Table == nil && spec.Scenarios == nil:
		return errors.New("say what to vary, as in --vary beta=0.1:0.5:50, --table sets.csv or --scenario all")
	case first >= 0 && spec.Samples == 0:
		return fmt.Errorf("--vary %s needs a number of points: write LOW:HIGH:COUNT for a grid, or add --samples N", d.Axes[first].Name)
	case first < 0 && spec.Samples != 0:
		return errors.New("--samples needs something to sample: a range with no count, as in --vary beta=0.1:0.5, or a distribution")
	}
	for i, axis := range slices.Backward(d.Axes) {
		axis.stride = d.Rows
		if i == first {
			axis.Count = spec.Samples
		}
		if err := d.multiply(max(axis.Count, 1)); err != nil {
			return err
		}
	}
	for _, axis := range d.Axes {
		if axis.Sampled() {
			axis.Count, axis.stride, axis.dimension = spec.Samples, d.Axes[first].stride, sampled
			sampled++
		}
	}
	if sampled > 0 {
		d.sampler, err = NewSampler(spec.Sampler, spec.Samples, sampled, spec.Seed)
	}
	return err
}

func (d *Design) multiply(count int64) error {
	if count > maxRows/d.Rows {
		return fmt.Errorf("a sweep may have at most %g rows", float64(maxRows))
	}
	d.Rows *= count
	return nil
}

// TableDigest identifies the content of the table, and is empty if there is none.
func (d *Design) TableDigest() string {
	if d.table == nil {
		return ""
	}
	return d.table.digest
}

// Chunk is consecutive rows, by field. It can be used again.
type Chunk struct {
	First   int64
	Rows    int
	Numbers [][]float64 // nil for a label
	Labels  [][]string  // nil for a number
	Missing []error     // by row, why the table gives no value; nil without a table
}

// Cursor goes through a design in order.
type Cursor struct {
	design *Design
	next   int64
	table  *tableCursor
}

// Cursor starts at a row, counted from 0. It must be closed.
func (d *Design) Cursor(first int64) (c *Cursor, err error) {
	c = &Cursor{design: d, next: first}
	if d.table != nil {
		c.table, err = d.table.cursor()
	}
	return c, err
}

// Next makes chunk the next rows, with the table's part of them. Fill does the rest.
func (c *Cursor) Next(ctx context.Context, chunk *Chunk, rows int) error {
	fields := c.design.Fields
	chunk.First, chunk.Rows = c.next, rows
	c.next += int64(rows)
	chunk.Numbers, chunk.Labels = resized(chunk.Numbers, len(fields)), resized(chunk.Labels, len(fields))
	for j, field := range fields {
		if field.Targets == nil {
			chunk.Labels[j] = resized(chunk.Labels[j], rows)
		} else {
			chunk.Numbers[j] = resized(chunk.Numbers[j], rows)
		}
	}
	if c.table == nil {
		return nil
	}
	chunk.Missing = resized(chunk.Missing, rows)
	for i := range rows {
		if err := c.table.seek(ctx, (chunk.First+int64(i))/c.design.inner); err != nil {
			return err
		}
		c.table.copyTo(chunk, i)
	}
	return nil
}

// Fill sets the values of the axes. Different chunks can be filled at once.
func (d *Design) Fill(chunk *Chunk) {
	for i := 0; d.scenarios != nil && i < chunk.Rows; i++ {
		chunk.Labels[len(d.Fields)-len(d.Axes)-1][i] = d.scenarios[(chunk.First+int64(i))%int64(len(d.scenarios))]
	}
	for k, axis := range d.Axes {
		values := chunk.Numbers[len(d.Fields)-len(d.Axes)+k]
		point, run := chunk.First/axis.stride%axis.Count, axis.stride-chunk.First%axis.stride
		for i := 0; i < len(values); run = axis.stride {
			var x float64
			if axis.Sampled() {
				x = axis.Quantile(d.sampler(point, axis.dimension))
			} else {
				x = axis.At(point)
			}
			for ; run > 0 && i < len(values); run, i = run-1, i+1 {
				values[i] = x
			}
			if point++; point == axis.Count {
				point = 0
			}
		}
	}
}

func resized[T any](old []T, n int) []T { return slices.Grow(old[:0], n)[:n] }
