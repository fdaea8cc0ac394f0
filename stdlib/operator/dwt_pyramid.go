package operator

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// pyramid is Mallat's (1989) algorithm on a periodic array.
type pyramid struct {
	pool      *pool.Pool
	whole     array.Type
	low, high []float64
	levels    []level
	buffers   [2][]float64
}

// level is the corner of the array that is split, and the axes along which.
type level struct {
	corner array.Type
	axes   []lines
}

func newPyramid(p *pool.Pool, in array.Type, axes []int, levels int, low []float64) *pyramid {
	w := &pyramid{pool: p, whole: in, low: low, buffers: [2][]float64{make([]float64, in.Len()), make([]float64, in.Len())}}
	for j := range low {
		w.high = append(w.high, float64(1-j%2*2)*low[len(low)-1-j])
	}
	for depth := range levels {
		l := level{corner: in.WithShape(slices.Clone(in.Shape)...)}
		for _, axis := range axes {
			l.corner.Shape[axis] >>= depth
		}
		for _, axis := range axes {
			l.axes = append(l.axes, along(l.corner, axis))
		}
		w.levels = append(w.levels, l)
	}
	return w
}

// Forward stores the coefficients of src.
func (w *pyramid) Forward(dst, src []float64) {
	vec.Copy(w.pool, dst, src)
	for _, l := range w.levels {
		w.transformCorner(dst, l, filterBank.split)
	}
}

// Inverse undoes Forward.
func (w *pyramid) Inverse(dst, src []float64) {
	vec.Copy(w.pool, dst, src)
	for _, l := range slices.Backward(w.levels) {
		w.transformCorner(dst, l, filterBank.merge)
	}
}

// transformCorner runs step along each axis. Steps on different axes commute.
func (w *pyramid) transformCorner(data []float64, l level, step func(filterBank, int, int)) {
	from, to := w.buffers[0][:l.corner.Len()], w.buffers[1][:l.corner.Len()]
	copyCorner(from, data, l.corner.Shape, w.whole.Shape, false)
	for _, axis := range l.axes {
		pool.For(w.pool, axis.outer*axis.n/2, grainFor(axis.stride*len(w.low)), filterBank{axis, w.low, w.high, to, from}, step)
		from, to = to, from
	}
	copyCorner(from, data, l.corner.Shape, w.whole.Shape, true)
}

// filterBank is one level along one axis. Its unit of work is a pair of slices:
// smooth[k] = Σ low[j]·u[2k + j − delay], and detail[k] likewise with high.
type filterBank struct {
	lines
	low, high []float64
	dst, src  []float64
}

func (f filterBank) delay() int { return len(f.low)/2 - 1 }

func (f filterBank) split(lo, hi int) {
	s, half, block := f.stride, f.n/2, f.block()
	for pair := lo; pair < hi; {
		b, k := pair/half, pair%half
		dst, src := f.dst[b*block:][:block], f.src[b*block:][:block]
		first := wrap(2*k-f.delay(), f.n) * s
		for ; k < half && pair < hi; k, pair = k+1, pair+1 {
			smooth, detail := dst[k*s:][:s], dst[(half+k)*s:][:s]
			if s >= shortRow {
				clear(smooth)
				clear(detail)
				for j, at := 0, first; j < len(f.low); j += 2 {
					next := advance(at, s, block)
					x, y := src[at:][:s], src[next:][:s]
					vec.Combine3(nil, smooth, 1, smooth, f.low[j], x, f.low[j+1], y)
					vec.Combine3(nil, detail, 1, detail, f.high[j], x, f.high[j+1], y)
					at = advance(next, s, block)
				}
			} else {
				for i := range smooth {
					a, d, at := 0.0, 0.0, first+i
					for j, weight := range f.low {
						a += weight * src[at]
						d += f.high[j] * src[at]
						at = advance(at, s, block)
					}
					smooth[i], detail[i] = a, d
				}
			}
			first = advance(first, 2*s, block)
		}
	}
}

// merge is the adjoint of split. Pair k is the positions 2k − delay and the next.
func (f filterBank) merge(lo, hi int) {
	s, half, block := f.stride, f.n/2, f.block()
	for pair := lo; pair < hi; {
		b, k := pair/half, pair%half
		dst, smooth, detail := f.dst[b*block:][:block], f.src[b*block:][:half*s], f.src[b*block+half*s:][:half*s]
		first, back := wrap(2*k-f.delay(), f.n)*s, (half-1)*s
		for ; k < half && pair < hi; k, pair = k+1, pair+1 {
			even, odd := dst[first:][:s], dst[advance(first, s, block):][:s]
			if s >= shortRow {
				clear(even)
				clear(odd)
				for j, at := 0, k*s; j < len(f.low); j, at = j+2, advance(at, back, half*s) {
					a, d := smooth[at:][:s], detail[at:][:s]
					vec.Combine3(nil, even, 1, even, f.low[j], a, f.high[j], d)
					vec.Combine3(nil, odd, 1, odd, f.low[j+1], a, f.high[j+1], d)
				}
			} else {
				for i := range even {
					x, y := 0.0, 0.0
					for j, at := 0, k*s+i; j < len(f.low); j, at = j+2, advance(at, back, half*s) {
						x += f.low[j]*smooth[at] + f.high[j]*detail[at]
						y += f.low[j+1]*smooth[at] + f.high[j+1]*detail[at]
					}
					even[i], odd[i] = x, y
				}
			}
			first = advance(first, 2*s, block)
		}
	}
}

// advance returns (i + step) mod n, for i < n and step ≤ n.
func advance(i, step, n int) int {
	if i += step; i >= n {
		return i - n
	}
	return i
}
