package solvers

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/vec"
)

var (
	backprojected = &Form{"a sum of squares", func(p *Problem) bool { return onlySquares(p) && p.Prox == nil && len(p.Splits) == 0 }}
	gmresOptions  = []Option{
		{"backprojector", "names B, a matrix or a linear let function from the data to the unknown; by default Aᴴ"},
		{"restart", "the iterations between restarts; by default 30 to 200, as memory allows"},
	}
	errUnmatched = fmt.Errorf("the unmatched back-projector has led to a point that is not the minimiser: %w", errStalled)
)

const unmatchedSummary = "; with an unmatched back-projector B it stalls at another point than the minimiser"

var (
	_ = register(Method{
		Name:    "ab_gmres",
		Summary: "GMRES on A B y = b, with x = B y" + unmatchedSummary,
		Form:    backprojected,
		Literal: true,
		Options: gmresOptions,
		start:   func(e *env) (stepper, error) { return startGMRES(e, true) },
	})
	_ = register(Method{
		Name:    "ba_gmres",
		Summary: "GMRES on B A x = B b" + unmatchedSummary,
		Form:    backprojected,
		Literal: true,
		Options: gmresOptions,
		start:   func(e *env) (stepper, error) { return startGMRES(e, false) },
	})
)

// gmres is restarted GMRES (Saad and Schultz 1986) on M = A B or B A, as Hayami,
// Yin and Ito (2010) apply it to least squares, and Hansen, Hayami and Morikuni
// (2022) to an unmatched B. From r = b − A x₀, or B times that:
//
//	M V = V⁺H                   Arnoldi's process, from v₁ = r/‖r‖
//	y = argmin ‖‖r‖e₁ − H y‖    by Givens rotations
//	x = x₀ + B V y, or x₀ + V y
type gmres struct {
	*env
	a       Operator
	back    func(dst, y []float64)
	b       []float64
	ab      bool
	stalled error

	basis, triangle [][]float64 // V, and the columns of the rotated H
	cos, sin        []float64
	rotated, y      []float64
	k               int     // the columns so far
	first, largest  float64 // ‖r‖ at the restart, and the largest ‖M v‖
	pull            float64 // ‖B(b − A x₀)‖
	exhausted       bool

	origin, between, combined []float64
	it                        Iterate
}

func startGMRES(e *env, ab bool) (stepper, error) {
	a, b := e.oneSquare()
	s := &gmres{env: e, a: a, back: a.Adjoint, b: b, ab: ab, stalled: errStalled, origin: slices.Clone(e.x0), it: Iterate{X: e.vector()}}
	back, err := e.operator("backprojector", e.Backprojector, len(b))
	if err != nil {
		return nil, err
	}
	if back != nil {
		s.back, s.stalled = back.Apply, errUnmatched
	}
	length, other := e.Size, len(b)
	if ab {
		length, other = other, length
	}
	most := e.count("restart", min(max(1<<22/max(length, 1), 30), 200), 1<<20)
	if most == 0 {
		e.fail("restart", "at least 1")
	}
	most = min(most, length, other)
	if s.basis, err = newBasis(most+1, length); err != nil {
		return nil, &UsageError{err.Error() + "; lower the option restart"}
	}
	_, s.triangle = partition(slices.Repeat([]int{most}, most))
	s.cos, s.sin, s.y, s.rotated = make([]float64, most), make([]float64, most), make([]float64, most), make([]float64, most+1)
	s.between, s.combined = make([]float64, other), make([]float64, length)
	s.restart(s.origin)
	return s, nil
}

// restart begins a basis at x.
func (s *gmres) restart(x []float64) {
	r, pulled := s.between, s.basis[0]
	if s.ab {
		r, pulled = pulled, r
	}
	s.a.Apply(r, x)
	vec.Sub(s.pool, r, s.b, r)
	s.back(pulled, r)
	s.first, s.pull = vec.Norm(s.pool, s.basis[0]), vec.Norm(s.pool, pulled)
	vec.Scale(s.pool, s.basis[0], 1/usable(s.first, 1), s.basis[0])
	s.k, s.rotated[0], s.exhausted = 0, s.first, s.first == 0
}

func (s *gmres) step() error {
	if s.exhausted || s.k == len(s.triangle) {
		before, pull := s.first, s.pull
		if s.restart(s.iterate().X); !finite(s.first) {
			return errNotFinite
		}
		if s.first > before*(1+1e-12) {
			return s.stalled
		}
		// Near a least-squares solution, ‖B r‖ still shows progress that ‖r‖ hides.
		if vec.Copy(s.pool, s.origin, s.it.X); s.first >= before*(1-1e-14) && s.pull >= pull {
			return s.stalled
		}
	}
	k := s.k
	v, h := s.basis[k+1], s.triangle[k]
	if s.ab {
		s.back(s.between, s.basis[k])
		s.a.Apply(v, s.between)
	} else {
		s.a.Apply(s.between, s.basis[k])
		s.back(v, s.between)
	}
	size := vec.Norm(s.pool, v)
	below := s.orthogonalise(v, h, s.basis[:k+1])
	for i := range k {
		h[i], h[i+1] = s.cos[i]*h[i]+s.sin[i]*h[i+1], s.cos[i]*h[i+1]-s.sin[i]*h[i]
	}
	s.largest = max(s.largest, size)
	pivot := math.Hypot(h[k], below)
	if s.exhausted = !(pivot > 1e-14*s.largest); s.exhausted {
		return nil
	}
	s.cos[k], s.sin[k], h[k] = h[k]/pivot, below/pivot, pivot
	s.rotated[k], s.rotated[k+1] = s.cos[k]*s.rotated[k], -s.sin[k]*s.rotated[k]
	vec.Scale(s.pool, v, 1/usable(below, 1), v)
	s.k++

	// On a singular M, y grows without bound as the residual settles, so the basis
	// ends before y's rounding error can spoil x.
	left := math.Abs(s.rotated[k+1])
	rounding := 1e-16 * s.largest * vec.Norm(nil, s.coefficients())
	s.exhausted = below <= 1e-14*size || left <= 1e-15*s.first
	if rounding > 1e-9*s.first && k > 0 {
		s.exhausted, s.k = true, k
	}
	return nil
}

func (s *gmres) coefficients() []float64 {
	y := s.y[:s.k]
	copy(y, s.rotated)
	backSubstitute(y, s.triangle)
	return y
}

func (s *gmres) iterate() *Iterate {
	vec.Fill(s.pool, s.combined, 0)
	for i, y := range s.coefficients() {
		vec.AddScaled(s.pool, s.combined, s.combined, y, s.basis[i])
	}
	move := s.combined
	if s.ab {
		move = s.between
		s.back(move, s.combined)
	}
	vec.Add(s.pool, s.it.X, s.origin, move)
	return &s.it
}
