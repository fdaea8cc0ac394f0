package set

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linalg"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "psd",
	Formula:   "U = Uᴴ, with no negative eigenvalue",
	Help: "The positive semidefinite matrices, real or complex. Symmetry is part of the constraint. " +
		"The projection takes the Hermitian part and drops its negative eigenvalues.",
	Examples: []string{"psd"},
	Build: func(c *stdlib.Call) stdlib.Value {
		return &stdlib.Set{Indicator: func(t array.Type) (*stdlib.Function, error) {
			if t.Rank() != 2 || t.Shape[0] != t.Shape[1] {
				return nil, fmt.Errorf("psd holds square matrices, but this is a %s; declare the unknown as in var X[5, 5]", t)
			}
			return psd(c.Pool(), t), nil
		}}
	},
})

func psd(p *pool.Pool, t array.Type) *stdlib.Function {
	c := &cone{
		pool: p, n: t.Shape[0], width: t.Width(),
		eigen:     linalg.NewSymEigen(t.Shape[0], t.Complex),
		hermitian: make([]float64, t.Len()),
		scratch:   make([]float64, t.Len()),
	}
	f := &stdlib.Function{Name: "psd", Key: "psd", In: t, Convex: true, Conjugate: c.support, ProjectDual: c.projectDual}
	return indicator(f, c.project, c.violation)
}

type cone struct {
	pool               *pool.Pool
	n, width           int
	eigen              *linalg.SymEigen
	hermitian, scratch []float64
}

// combine stores (A + sign·Aᴴ)/2: the Hermitian part of a, or the skew part.
func (c *cone) combine(dst, a []float64, sign float64) []float64 {
	for i := range c.n {
		for j := range c.n {
			at, mirror := (i*c.n+j)*c.width, (j*c.n+i)*c.width
			dst[at] = (a[at] + sign*a[mirror]) / 2
			if c.width == 2 {
				dst[at+1] = (a[at+1] - sign*a[mirror+1]) / 2
			}
		}
	}
	return dst
}

// edit stores the Hermitian part of a with its eigenvalues changed by f. The
// result is exactly Hermitian.
func (c *cone) edit(dst, a []float64, f func([]float64)) {
	c.eigen.Map(c.pool, c.scratch, c.combine(c.hermitian, a, 1), f)
	c.combine(dst, c.scratch, 1)
}

func (c *cone) spectrum(a []float64) []float64 {
	return c.eigen.Values(c.pool, c.combine(c.hermitian, a, 1))
}

func (c *cone) project(dst, v []float64) {
	c.edit(dst, v, func(values []float64) { vec.Clip(nil, values, values, 0, math.Inf(1)) })
}

func (c *cone) violation(u []float64) (amount, size float64) {
	asymmetry, values := vec.MaxAbs(c.pool, c.combine(c.scratch, u, -1)), c.spectrum(u)
	return max(asymmetry, -slices.Min(values)), max(asymmetry, vec.MaxAbs(nil, values))
}

// support is the indicator of the matrices whose Hermitian part is negative
// semidefinite.
func (c *cone) support(y []float64) float64 {
	if slices.Max(c.spectrum(y)) <= stdlib.DomainSlack*vec.Norm(c.pool, y) {
		return 0
	}
	return math.Inf(1)
}

// projectDual adds up the parts of y that stay. Subtracting the part that goes
// would leave rounding errors of either sign.
func (c *cone) projectDual(y []float64) {
	c.edit(c.hermitian, y, func(values []float64) { vec.Clip(nil, values, values, math.Inf(-1), 0) })
	vec.Add(c.pool, y, c.hermitian, c.combine(c.scratch, y, -1))
}
