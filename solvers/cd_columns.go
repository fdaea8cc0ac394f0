package solvers

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// column is a column of a matrix. A dense one has a value for every row, and no
// list of rows.
type column struct {
	values []float64
	rows   []int32
}

func (c *column) isDense() bool { return len(c.rows) < len(c.values) }

// sparseCost is the time that a sparse entry takes, in dense ones.
const sparseCost = 4

func (c *column) cost() float64 { return float64(len(c.values) + (sparseCost-1)*len(c.rows) + 16) }

func (c *column) dot(v []float64) (sum float64) {
	if c.isDense() {
		return vec.Dot(nil, c.values, v)
	}
	values := c.values[:len(c.rows)]
	for k, i := range c.rows {
		sum += values[k] * v[i]
	}
	return sum
}

// addTo adds a times the column to v.
func (c *column) addTo(v []float64, a float64) {
	if c.isDense() {
		vec.AddScaled(nil, v, v, a, c.values)
		return
	}
	values := c.values[:len(c.rows)]
	for k, i := range c.rows {
		v[i] += a * values[k]
	}
}

// addWeightedTo adds a·w .* c to v.
func (c *column) addWeightedTo(v []float64, a float64, w, scratch []float64) {
	if c.isDense() {
		vec.Scale(nil, scratch, a, c.values)
		vec.AddMul(nil, v, v, w, scratch)
		return
	}
	values, w := c.values[:len(c.rows)], w[:len(v)]
	for k, i := range c.rows {
		v[i] += a * values[k] * w[i]
	}
}

// weightedSquare returns Σ w·c².
func (c *column) weightedSquare(w, scratch []float64) (sum float64) {
	if c.isDense() {
		vec.Mul(nil, scratch, w, c.values)
		return vec.Dot(nil, scratch, c.values)
	}
	for k, i := range c.rows {
		sum += w[i] * c.values[k] * c.values[k]
	}
	return sum
}

// columnStore copies columns out of row-major matrices, each once, as they are needed.
type columnStore struct {
	pool   *pool.Pool
	blocks []Columns

	norms    []float64 // of all columns; estimates for a dense block
	passCost float64   // of a product with the whole matrix, in dense entries

	stored []column
	place  []int32 // 1 + the index in stored, or 0
	counts []int32 // the entries of each sparse column
	cursor []int   // where a sparse column's next entry goes
	marks  []uint8 // 1 for a sparse column that is wanted
	wanted []int
}

func newColumnStore(p *pool.Pool, blocks []Columns, size int) *columnStore {
	s := &columnStore{pool: p, blocks: blocks, norms: make([]float64, size), place: make([]int32, size)}
	for _, b := range blocks {
		if a := b.Matrix.Sparse; a == nil {
			s.passCost += float64(len(b.Matrix.Data))
			sampleSquares(s.norms[b.First:][:b.Matrix.Shape[1]], b)
		} else {
			if s.counts == nil {
				s.counts, s.cursor, s.marks = make([]int32, size), make([]int, size), make([]uint8, size)
			}
			s.passCost += sparseCost * float64(len(a.Val))
			pool.For(p, a.Cols, columnGrain(a), sparseScan{columnStore: s, Columns: b}, sparseScan.measure)
		}
	}
	for j, square := range s.norms {
		s.norms[j] = math.Sqrt(square)
	}
	return s
}

// sampleSquares estimates the squared norms of dense columns from some of the
// rows. They only rank the columns, which is not worth a pass over all.
func sampleSquares(squares []float64, b Columns) {
	const samples = 128
	n, stride := len(squares), len(b.Scale)/samples+1
	scaled := make([]float64, n)
	for i := 0; i < len(b.Scale); i += stride {
		vec.Scale(nil, scaled, b.Scale[i]*math.Sqrt(float64(stride)), b.Matrix.Data[i*n:])
		vec.AddMul(nil, squares, squares, scaled, scaled)
	}
}

// column returns column j, which has been fetched.
func (s *columnStore) column(j int) column {
	if s.place[j] == 0 {
		return column{}
	}
	return s.stored[s.place[j]-1]
}

// fetch stores the columns with the given indices, which increase.
func (s *columnStore) fetch(indices []int) {
	for _, b := range s.blocks {
		s.wanted = s.wanted[:0]
		for _, j := range indices {
			if s.place[j] == 0 && j >= b.First && j < b.First+b.Matrix.Shape[1] {
				s.wanted = append(s.wanted, j)
			}
		}
		switch {
		case len(s.wanted) == 0:
		case b.Matrix.Sparse == nil:
			s.fetchDense(b)
		default:
			s.fetchSparse(b)
		}
	}
}

func (s *columnStore) keep(j int, c column) {
	s.stored = append(s.stored, c)
	s.place[j] = int32(len(s.stored))
}

type denseScan struct {
	Columns
	wanted []int
	values []float64
	stride int
}

// tileRows is the number of rows that fill a cache line of each column.
const tileRows = 8

func (s *columnStore) fetchDense(b Columns) {
	m := len(b.Scale)
	stride := (m + tileRows - 1) / tileRows * tileRows
	values := make([]float64, len(s.wanted)*stride)
	pool.For(s.pool, m, tileRows*(1+pool.Grain/tileRows/len(s.wanted)), denseScan{b, s.wanted, values, stride}, denseScan.gather)
	for k, j := range s.wanted {
		s.keep(j, column{values: values[k*stride:][:m]})
	}
}

func (o denseScan) gather(lo, hi int) {
	n := o.Matrix.Shape[1]
	for top := lo; top < hi; top += tileRows {
		scale := o.Scale[top:min(top+tileRows, hi)]
		for k, j := range o.wanted {
			to, from := o.values[k*o.stride+top:][:len(scale)], o.Matrix.Data[top*n+j-o.First:]
			for i, a := range scale {
				to[i] = a * from[i*n]
			}
		}
	}
}

// sparseScan is a pass over a sparse block, in which each thread has its own columns.
type sparseScan struct {
	*columnStore
	Columns
	to column
}

// columnGrain gives a thread enough of each row to pay for finding it.
func columnGrain(a *array.CSR) int {
	return a.Cols/max(min(len(a.Val)/a.Rows/32, len(a.Val)/pool.Grain), 1) + 1
}

// entries returns the part of row i that lies in the columns [lo, hi).
func entries(a *array.CSR, i, lo, hi int) (cols []int32, values []float64) {
	first, end := a.RowStart[i], a.RowStart[i+1]
	if hi < a.Cols {
		before, _ := slices.BinarySearch(a.Col[first:end], int32(hi))
		end = first + before
	}
	if lo > 0 {
		before, _ := slices.BinarySearch(a.Col[first:end], int32(lo))
		first += before
	}
	return a.Col[first:end], a.Val[first:end]
}

func (o sparseScan) measure(lo, hi int) {
	squares, counts := o.norms[o.First:], o.counts[o.First:]
	for i, scale := range o.Scale {
		cols, values := entries(o.Matrix.Sparse, i, lo, hi)
		for k, j := range cols {
			v := scale * values[k]
			squares[j] += v * v
			counts[j]++
		}
	}
}

func (s *columnStore) fetchSparse(b Columns) {
	total := 0
	for _, j := range s.wanted {
		s.cursor[j], s.marks[j] = total, 1
		total += int(s.counts[j])
	}
	all := column{make([]float64, total), make([]int32, total)}
	pool.For(s.pool, b.Matrix.Sparse.Cols, columnGrain(b.Matrix.Sparse), sparseScan{s, b, all}, sparseScan.gather)
	s.stored = slices.Grow(s.stored, len(s.wanted))
	for _, j := range s.wanted {
		end := s.cursor[j]
		first := end - int(s.counts[j])
		s.keep(j, column{all.values[first:end], all.rows[first:end]})
		s.marks[j] = 0
	}
}

func (o sparseScan) gather(lo, hi int) {
	var hits [256]uint8
	cursor, marks := o.cursor[o.First:], o.marks[o.First:]
	for i, scale := range o.Scale {
		cols, values := entries(o.Matrix.Sparse, i, lo, hi)
		for from := 0; from < len(cols); from += len(hits) {
			for _, k := range hits[:marked(&hits, cols[from:min(from+len(hits), len(cols))], marks)] {
				at := &cursor[cols[from+int(k)]]
				o.to.values[*at], o.to.rows[*at] = scale*values[from+int(k)], int32(i)
				*at++
			}
		}
	}
}

// marked stores the positions of the marked columns, without a branch to mispredict.
func marked(hits *[256]uint8, cols []int32, marks []uint8) (count int) {
	for k, j := range cols {
		hits[uint8(count)] = uint8(k)
		count += int(marks[j])
	}
	return count
}

// resized returns a slice of n elements of any content, in the storage of s if it fits.
func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}
