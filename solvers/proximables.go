package solvers

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/vec"
)

// L1 is the Proximable Weight·‖x‖₁, for a Weight of at least 0.
type L1 struct{ Weight float64 }

// Value returns Weight·‖x‖₁.
func (f L1) Value(x []float64) float64 { return f.Weight * vec.SumAbs(nil, x) }

// Prox is soft thresholding.
func (f L1) Prox(dst, v []float64, t float64) { vec.SoftThreshold(nil, dst, v, t*f.Weight) }

// NewBox returns the same bounds on each of size unknowns.
func NewBox(size int, lo, hi float64) *Box {
	size = max(size, 0)
	return &Box{Lo: slices.Repeat([]float64{lo}, size), Hi: slices.Repeat([]float64{hi}, size)}
}

// Equal is the constraint that the argument is this vector. As the H of a Split,
// it is K x = b.
type Equal []float64

// Value returns 0.
func (Equal) Value([]float64) float64 { return 0 }

// Prox stores the vector. One of the wrong length gives NaN, so no solve succeeds.
func (b Equal) Prox(dst, _ []float64, _ float64) {
	if copy(dst, b); len(dst) != len(b) {
		vec.Fill(nil, dst, math.NaN())
	}
}

// Sparse is the constraint that at most Count elements are not 0. The Class of a
// problem that has it is NonConvex.
type Sparse struct {
	Count int
	// Complex says that an element is a pair (re, im).
	Complex bool
}

func (s Sparse) width() int {
	if s.Complex {
		return 2
	}
	return 1
}

// Value returns 0.
func (Sparse) Value([]float64) float64 { return 0 }

// Prox keeps the largest elements; of equal ones, the first.
func (s Sparse) Prox(dst, v []float64, _ float64) {
	width := s.width()
	size := func(i int) float64 {
		if s.Complex {
			return math.Hypot(v[2*i], v[2*i+1])
		}
		return math.Abs(v[i])
	}
	sorted := dst[:len(v)/width]
	keep := min(s.Count, len(sorted))
	if keep <= 0 {
		clear(dst)
		return
	}
	for i := range sorted {
		sorted[i] = size(i)
	}
	slices.Sort(sorted)
	least, ties := sorted[len(sorted)-keep], 0
	for _, a := range sorted[len(sorted)-keep:] {
		if a == least {
			ties++
		}
	}
	copy(dst, v)
	for i := range sorted {
		if a := size(i); a == least && ties > 0 {
			ties--
		} else if a <= least {
			clear(dst[i*width : (i+1)*width])
		}
	}
}
