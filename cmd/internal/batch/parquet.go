package batch

import (
	"bufio"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// A row group is held in memory until it is written.
const (
	cellsPerGroup = 1 << 20
	rowsPerWrite  = 256
	bytesOfPages  = 8 << 20 // each column has a buffer for its page, and they share this
)

// orderedGroup keeps its fields in order, where parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func schemaOf(columns []Column) *parquet.Schema {
	nodes := map[Kind]parquet.Node{Number: parquet.Leaf(parquet.DoubleType), Boolean: parquet.Leaf(parquet.BooleanType), Text: parquet.String()}
	group, place := parquet.Group{}, map[string]int{}
	for i, column := range columns {
		group[column.Name], place[column.Name] = parquet.Optional(nodes[column.Kind]), i
	}
	fields := group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return place[a.Name()] - place[b.Name()] })
	return parquet.NewSchema("sweep", orderedGroup{group, fields})
}

// toParquet converts the CSV that produce writes. The seal that it returns, if any, goes in the metadata.
func toParquet(out io.Writer, columns []Column, produce func(io.Writer) (seal string, err error)) error {
	page := min(max(bytesOfPages/len(columns), 1<<10), parquet.DefaultPageBufferSize)
	writer := parquet.NewGenericWriter[any](out, schemaOf(columns), parquet.Compression(&parquet.Snappy),
		parquet.PageBufferSize(page), parquet.ColumnPageBuffers(parquet.NewChunkBufferPool(page)),
		parquet.MaxRowsPerRowGroup(int64(max(cellsPerGroup/len(columns), rowsPerWrite))))
	var seal string
	err := pipe(func(w io.Writer) (err error) {
		seal, err = produce(w)
		return err
	}, func(text io.Reader) error { return writeRows(writer, columns, text) })
	if err != nil {
		return err
	}
	if seal != "" {
		writer.SetKeyValueMetadata(sealKey, seal)
	}
	return writer.Close()
}

// pipe runs a writer and a reader side by side, and returns when both have ended.
func pipe(write func(io.Writer) error, read func(io.Reader) error) error {
	from, to := io.Pipe()
	written := make(chan error, 1)
	go func() {
		err := write(to)
		to.CloseWithError(err)
		written <- err
	}()
	err := read(bufio.NewReaderSize(from, 256<<10))
	from.CloseWithError(err)
	if writeErr := <-written; writeErr != nil {
		return writeErr
	}
	return err
}

func writeRows(writer parquet.RowWriter, columns []Column, text io.Reader) error {
	rows, filled := make([]parquet.Row, rowsPerWrite), 0
	err := Decode(text, columns, func(cells []Cell) (err error) {
		row := rows[filled][:0]
		for i, cell := range cells {
			row = append(row, parquetValue(cell, columns[i].Kind, i))
		}
		rows[filled] = row
		if filled = (filled + 1) % len(rows); filled == 0 {
			_, err = writer.WriteRows(rows)
		}
		return err
	})
	if err == nil {
		_, err = writer.WriteRows(rows[:filled])
	}
	return err
}

func parquetValue(cell Cell, kind Kind, column int) parquet.Value {
	switch {
	case math.IsNaN(cell.Number) || kind == Text && cell.Text == "":
		return parquet.NullValue().Level(0, 0, column)
	case kind == Text:
		return parquet.ByteArrayValue([]byte(cell.Text)).Level(0, 1, column)
	case kind == Boolean:
		return parquet.BooleanValue(cell.Number != 0).Level(0, 1, column)
	}
	return parquet.DoubleValue(cell.Number).Level(0, 1, column)
}

// fromParquet writes the CSV that a file was made from.
func fromParquet(out io.Writer, file *parquet.File, columns []Column) (err error) {
	defer func() {
		if recover() != nil { // the library trusts the file's own sizes
			err = errors.New("its Parquet data cannot be read")
		}
	}()
	reader := parquet.NewGenericReader[any](file)
	defer func() { _ = reader.Close() }()
	e, rows, text := newEncoder(columns, 0), make([]parquet.Row, rowsPerWrite), appendHeader(nil, columns)
	for i := range e {
		e[i].numbers, e[i].texts = make([]float64, 1), make([]string, 1)
	}
	for {
		n, readErr := reader.ReadRows(rows)
		for _, row := range rows[:n] {
			for i, value := range row {
				cell := cellOf(value)
				e[i].numbers[0], e[i].texts[0] = cell.Number, cell.Text
			}
			text = e.appendRow(text, 0)
		}
		if _, err := out.Write(text); err != nil || errors.Is(readErr, io.EOF) {
			return err
		} else if readErr != nil {
			return readErr
		}
		text = text[:0]
	}
}

func cellOf(value parquet.Value) Cell {
	switch {
	case value.IsNull():
		return Cell{Number: math.NaN()}
	case value.Kind() == parquet.ByteArray:
		return Cell{Text: strings.Clone(value.String())}
	case value.Kind() == parquet.Double:
		return Cell{Number: value.Double()}
	case value.Boolean():
		return Cell{Number: 1}
	}
	return Cell{}
}
