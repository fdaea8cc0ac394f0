package solvers

import (
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// tileLength is the number of values of x in a tile, whose planes and scratch
// space then stay in a core's own cache.
const tileLength = 2048

// tiledOperator is an operator whose result is planes like x, each local in x. A
// tile of that result is the values lo to hi of each plane, one run after another.
type tiledOperator interface {
	Planes() int
	ApplyTile(dst, x []float64, lo, hi int)
	// AddAdjointTile adds a times the values of Kᵀy from lo on to dst.
	AddAdjointTile(dst, scratch, y []float64, a float64, lo int)
}

// tiledProximable returns the prox of a tile, which may overwrite v, or nil.
type tiledProximable interface {
	Tile(planes, lo, hi int) func(dst, v []float64, t float64)
}

func (identity) Planes() int                            { return 1 }
func (identity) ApplyTile(dst, x []float64, lo, hi int) { copy(dst, x[lo:hi]) }

func (identity) AddAdjointTile(dst, _, y []float64, a float64, lo int) {
	vec.AddScaled(nil, dst, dst, a, y[lo:lo+len(dst)])
}

// tiledSplit is a split of ADMM that is updated a tile at a time, in one pass over
// memory in place of five. It keeps s and the reflection w = 2z − s, but not z.
type tiledSplit struct {
	k       tiledOperator
	proxes  []func(dst, v []float64, t float64)
	s, w    []float64
	scratch [][]float64 // two tiles for each worker
}

// newTiledSplit returns nil if the split can't be tiled, or is too small to gain.
func newTiledSplit(e *env, split Split, s, w []float64) *tiledSplit {
	k, local := split.K.(tiledOperator)
	h, pointwise := split.H.(tiledProximable)
	if !local || !pointwise || e.Size < 4*tileLength {
		return nil
	}
	t := &tiledSplit{k: k, s: s, w: w}
	for lo := 0; lo < e.Size; lo += tileLength {
		prox := h.Tile(k.Planes(), lo, min(lo+tileLength, e.Size))
		if prox == nil {
			return nil
		}
		t.proxes = append(t.proxes, prox)
	}
	for range e.pool.Threads() {
		t.scratch = append(t.scratch, make([]float64, 2*k.Planes()*tileLength))
	}
	return t
}

// tileUpdate is s += α(K x − z), z = prox(s), w = 2z − s.
type tileUpdate struct {
	*tiledSplit
	x           []float64
	alpha, step float64
}

func (u tileUpdate) run(worker, from, to int) {
	for lo := from; lo < to; lo += tileLength {
		n := min(tileLength, to-lo)
		length := n * u.k.Planes()
		v, z := u.scratch[worker][:length], u.scratch[worker][length:2*length]
		u.k.ApplyTile(v, u.x, lo, lo+n)
		for at, in := lo, 0; in < length; at, in = at+len(u.x), in+n {
			s := u.s[at : at+n]
			vec.Combine3(nil, s, 1-u.alpha/2, s, -u.alpha/2, u.w[at:at+n], u.alpha, v[in:in+n])
			copy(v[in:], s)
		}
		u.proxes[lo/tileLength](z, v, u.step)
		for at, in := lo, 0; in < length; at, in = at+len(u.x), in+n {
			vec.Combine(nil, u.w[at:at+n], 2, z[in:in+n], -1, u.s[at:at+n])
		}
	}
}

// tileReport is z = prox(s), y = ρ(s − z).
type tileReport struct {
	*tiledSplit
	z, y []float64
	rho  float64
}

func (r tileReport) run(worker, from, to int) {
	size := len(r.s) / r.k.Planes()
	for lo := from; lo < to; lo += tileLength {
		n := min(tileLength, to-lo)
		length := n * r.k.Planes()
		v, z := r.scratch[worker][:length], r.scratch[worker][length:2*length]
		for at, in := lo, 0; in < length; at, in = at+size, in+n {
			copy(v[in:], r.s[at:at+n])
		}
		r.proxes[lo/tileLength](z, v, 1/r.rho)
		for at, in := lo, 0; in < length; at, in = at+size, in+n {
			y := r.y[at : at+n]
			copy(r.z[at:], z[in:in+n])
			vec.Sub(nil, y, r.s[at:at+n], z[in:in+n])
			vec.Scale(nil, y, r.rho, y)
		}
	}
}

// tileGather is dst = base + Σ ρ Kᵀw over the splits that are tiled.
type tileGather struct {
	splits    []*tiledSplit // nil for the others
	rho       []float64
	dst, base []float64
}

func (g tileGather) run(worker, from, to int) {
	for lo := from; lo < to; lo += tileLength {
		dst := g.dst[lo:min(lo+tileLength, to)]
		copy(dst, g.base[lo:])
		for i, t := range g.splits {
			if t != nil {
				t.k.AddAdjointTile(dst, t.scratch[worker][:len(dst)], t.w, g.rho[i], lo)
			}
		}
	}
}

// tileRescale multiplies s − z by factor, and keeps z.
type tileRescale struct {
	*tiledSplit
	factor float64
}

func (r tileRescale) run(worker, from, to int) {
	same, other := (1+r.factor)/2, (1-r.factor)/2
	for lo := from; lo < to; lo += tileLength {
		s, w := r.s[lo:min(lo+tileLength, to)], r.w[lo:min(lo+tileLength, to)]
		old := r.scratch[worker][:copy(r.scratch[worker], s)]
		vec.Combine(nil, s, same, s, other, w)
		vec.Combine(nil, w, same, w, other, old)
	}
}

func (t *tiledSplit) rescale(p *pool.Pool, factor float64) {
	pool.ForWorker(p, len(t.s), tileLength, tileRescale{t, factor}, tileRescale.run)
}

// sample stores z and ρ(s − z) for short runs spread over the split, which show
// well enough how far the whole has moved. It returns the parts that it filled.
func (t *tiledSplit) sample(z, y []float64, rho float64) (_, _ []float64) {
	const run, stride = 64, 601
	n := 0
	for lo := 0; lo+run <= len(t.s); lo, n = lo+stride, n+run {
		s, w := t.s[lo:lo+run], t.w[lo:lo+run]
		vec.Combine(nil, z[n:n+run], 0.5, s, 0.5, w)
		vec.Combine(nil, y[n:n+run], rho/2, s, -rho/2, w)
	}
	return z[:n], y[:n]
}
