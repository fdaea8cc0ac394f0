package function

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linalg"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "logdet(U)",
	Formula:   "log det((U + Uᴴ)/2)",
	Help: "The log-determinant of the symmetric part of a square matrix; −inf unless that is positive definite. " +
		"It is concave, so maximise it or minimise its negative. It leaves the antisymmetric part free.",
	Examples: []string{"logdet(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := matrixOperand(c, "U")
		if shape := u.Type().Shape; shape[0] != shape[1] {
			c.Fail("U", "U must be a square matrix, but is %s", stdlib.Describe(u))
		}
		return negated(c, logBarrier(c.Pool(), u.Type()), u)
	},
})

// logBarrier returns −log det of the Hermitian part of a matrix.
func logBarrier(p *pool.Pool, t array.Type) *stdlib.Function {
	n := t.Shape[0]
	logs := scalar.Sum(nil, "logdet", array.Real(n), nil, scalar.Formula{
		Value:      func(_ int, λ float64) float64 { return -math.Log(max(λ, 0)) },
		Derivative: func(_ int, λ float64) float64 { return -1 / λ },
		Prox: func(_ int, λ, t float64) float64 {
			x, _ := positiveRoot(λ, t, 1)
			return x
		},
		Conjugate: func(_ int, y float64) float64 { return -1 - math.Log(-y) },
		DualLo:    math.Inf(-1),
	})
	logs.Key, logs.Convex, logs.Smooth = key(logs.Name), true, true
	parts := &hermitianPart{Type: t, eigen: linalg.NewSymEigen(n, t.Complex)}
	f := spectral(p, t, parts, logs)
	prox, conjugate := f.Prox, f.Conjugate
	f.Prox = func(dst, v []float64, step float64) {
		prox(dst, v, step)
		vec.Add(p, dst, dst, parts.part(v, -1))
	}
	f.Conjugate = func(y []float64) float64 {
		if !(vec.MaxAbs(p, parts.part(y, -1)) <= scalar.Slack(p, y)) {
			return math.Inf(1)
		}
		return conjugate(y)
	}
	f.Interior = func(dst []float64) {
		clear(dst)
		for i := range n {
			dst[i*(n+1)*t.Width()] = 1
		}
	}
	return f
}

// hermitianPart is the spectrum of the eigenvalues of (U + Uᴴ)/2.
type hermitianPart struct {
	array.Type
	eigen *linalg.SymEigen
	space scratch
}

// part returns (U + sign·Uᴴ)/2, which is valid until the next call.
func (h *hermitianPart) part(u []float64, sign float64) []float64 {
	n, width, dst := h.Shape[0], h.Width(), h.space.sized(len(u))
	for i := range n {
		for j := range n {
			at, mirror := (i*n+j)*width, (j*n+i)*width
			dst[at] = (u[at] + sign*u[mirror]) / 2
			if h.Complex {
				dst[at+1] = (u[at+1] - sign*u[mirror+1]) / 2
			}
		}
	}
	return dst
}

func (h *hermitianPart) Values(p *pool.Pool, u []float64) []float64 {
	return h.eigen.Values(p, h.part(u, 1))
}

func (h *hermitianPart) Map(p *pool.Pool, dst, u []float64, edit func([]float64)) {
	h.eigen.Map(p, dst, h.part(u, 1), edit)
	copy(dst, h.part(dst, 1))
}
