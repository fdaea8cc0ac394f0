package solvers

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name: "sirt",
	Summary: "simultaneous iterative reconstruction, with an optional projection; it weights the rows, " +
		"so unless the data can be fitted exactly it stalls short of the minimiser",
	Form: &Form{"a sum of squares of non-negative operators, with an optional projection", func(p *Problem) bool {
		return onlySquares(p) && len(p.Splits) == 0
	}},
	Literal: true,
	Options: []Option{{"step", "the relaxation λ, between 0 and 2; by default 1"}},
	start:   startSIRT,
})

var errRowWeighted = fmt.Errorf("sirt has reached the solution that weights each row by 1/its sum, which is not the minimiser: %w", errStalled)

// startSIRT is the method of Gilbert (1972), as Gregor and Benson (2008) write it:
//
//	x⁺ = project(x + λ C Aᵀ R(b − A x)),  R = 1/row sums,  C = 1/column sums
func startSIRT(e *env) (stepper, error) {
	s := newLandweber(e)
	s.weights, s.stalled = make([]float64, len(s.b)), errRowWeighted

	// b − A x may be written either way round, so each square has a sign of its own.
	signs := make([]float64, 0, len(s.b))
	for _, square := range e.Squares {
		sign := SignOf(square.A)
		if sign == 0 {
			return nil, errors.New("sirt needs an operator without negative entries; use landweber or cgls")
		}
		signs = append(signs, slices.Repeat([]float64{sign}, rows(square.A))...)
	}
	s.a.Apply(s.weights, slices.Repeat([]float64{1}, e.Size))
	vec.Mul(e.pool, s.weights, s.weights, signs)
	s.a.Adjoint(s.lengths, signs)
	invert(s.weights)
	invert(s.lengths)
	if !Bounded.fits(e.Problem) {
		vec.Fill(e.pool, s.lengths, slices.Min(s.lengths))
	}
	vec.Scale(e.pool, s.lengths, e.below("step", 1, 2), s.lengths)
	return s, nil
}

// SignOf returns 1 if A seems to have no negative entry, −1 if no positive one, and
// otherwise 0. It looks at the images of a few non-negative vectors, so a few
// small entries of the other sign may pass.
func SignOf(a Operator) float64 {
	m, n := a.Dims()
	v, image := make([]float64, n), make([]float64, m)
	least, most := 0.0, 0.0
	for _, stride := range []int{1, 2, 7, n} {
		clear(v)
		for j := stride / 2; j < n; j += stride {
			v[j] = 1
		}
		a.Apply(image, v)
		for _, u := range image {
			least, most = min(least, u), max(most, u)
		}
	}
	if min(-least, most) > 1e-9*max(-least, most) {
		return 0
	}
	return math.Copysign(1, most+least)
}

// invert replaces each sum by its reciprocal. One that is zero but for rounding
// belongs to an empty row or column, for which any weight will do.
func invert(sums []float64) {
	largest := usable(vec.MaxAbs(nil, sums), 1)
	for i, sum := range sums {
		if sums[i] = 1 / sum; !(sum > 1e-14*largest) {
			sums[i] = 1 / largest
		}
	}
}
