package solvers

import (
	"fmt"
	"slices"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name:    "omp",
	Summary: "orthogonal matching pursuit, for sqnorm(A x - y) s.t. l0(x) <= k; it is greedy, and ends stationary",
	Form: &Form{"a sum of squares whose Prox is Sparse", func(p *Problem) bool {
		_, sparse := p.Prox.(Sparse)
		return sparse && onlySquares(p) && len(p.Splits) == 0
	}},
	NonConvex: true,
	Literal:   true,
	Options:   []Option{{"normalize", "false compares the columns' correlations without dividing by their norms"}},
	start:     startOMP,
})

// omp is the method of Pati, Rezaiifar and Krishnaprasad (1993). From an empty
// support S, whatever the start:
//
//	S⁺ = S ∪ {argmax |aⱼᴴ(b − A x)|/‖aⱼ‖}
//	x⁺ = argmin ‖A x − b‖ on S⁺,  by extending a QR factorisation
type omp struct {
	*env
	a            Operator
	width, room  int       // the numbers in an element, and the elements still to take
	squares      []float64 // ‖aⱼ‖², or 0 for a column that is spent
	residual     []float64
	correlations []float64 // Aᵀ(b − A x)
	negligible   float64   // a score that is only rounding

	support      []int
	q, r         [][]float64
	projected, y []float64 // Qᵀb, and the solution on the support
	unit         []float64
	it           Iterate
}

func startOMP(e *env) (stepper, error) {
	sparse, _ := e.Prox.(Sparse)
	if sparse.Count < 0 || e.Size%sparse.width() != 0 {
		return nil, fmt.Errorf("the problem's Prox, %+v, needs a Count of at least 0, and an even Size if it is Complex", sparse)
	}
	e.Class = NonConvex
	a, b := e.oneSquare()
	s := &omp{
		env: e, a: a, residual: b, width: sparse.width(), room: min(sparse.Count, e.Size/sparse.width()),
		correlations: e.vector(), unit: e.vector(), it: Iterate{X: e.vector(), ProxDual: e.vector()},
	}
	most := min(s.room*s.width, len(b))
	var err error
	if s.q, err = newBasis(most, len(b)); err != nil {
		return nil, fmt.Errorf("omp can't take so many elements: %w; use apgd", err)
	}
	_, s.r = partition(slices.Repeat([]int{most}, most))
	s.support, s.projected, s.y = make([]int, 0, most), make([]float64, most), make([]float64, most)

	s.squares = slices.Repeat([]float64{1}, e.Size)
	if e.flag("normalize", true) {
		products := 4096
		if min(e.Size, len(b)) > products {
			products = 256
		}
		s.squares = e.columnSquares(a, products)
	}
	a.Adjoint(s.correlations, s.residual)
	_, score := s.best()
	s.negligible = 1e-28 * score
	return s, e.ctx.Err()
}

// best returns the first index of the element with the highest score.
func (s *omp) best() (at int, score float64) {
	for j := 0; j < s.Size; j += s.width {
		correlation, norm := 0.0, 0.0
		for i := j; i < j+s.width; i++ {
			correlation, norm = correlation+s.correlations[i]*s.correlations[i], norm+s.squares[i]
		}
		if norm > 0 && correlation > score*norm {
			at, score = j, correlation/norm
		}
	}
	return at, score
}

func (s *omp) step() error {
	at, score := s.best()
	if s.room == 0 || score <= s.negligible || len(s.support) == len(s.q) {
		return errStalled
	}
	before := len(s.support)
	for j := at; j < at+s.width && len(s.support) < len(s.q); j++ {
		s.take(j)
	}
	s.a.Adjoint(s.correlations, s.residual)
	if len(s.support) > before {
		s.room--
	}
	if s.room == 0 {
		return errStalled
	}
	return nil
}

// take adds a column to the factorisation, unless it is in the span of the others.
func (s *omp) take(j int) {
	k := len(s.support)
	q := s.q[k]
	s.unit[j] = 1
	s.a.Apply(q, s.unit)
	s.unit[j], s.squares[j] = 0, 0
	size := vec.Norm(s.pool, q)
	left := s.orthogonalise(q, s.r[k], s.q[:k])
	if !(left > 1e-12*size) {
		return
	}
	vec.Scale(s.pool, q, 1/left, q)
	s.r[k][k], s.projected[k] = left, vec.Dot(s.pool, q, s.residual)
	vec.AddScaled(s.pool, s.residual, s.residual, -s.projected[k], q)
	s.support = append(s.support, j)
}

// iterate gives a full support its normal cone: all vectors that vanish on it.
func (s *omp) iterate() *Iterate {
	y := s.y[:len(s.support)]
	copy(y, s.projected)
	backSubstitute(y, s.r)
	if s.room == 0 {
		vec.Copy(s.pool, s.it.ProxDual, s.correlations)
	}
	for k, j := range s.support {
		s.it.X[j], s.it.ProxDual[j] = y[k], 0
	}
	return &s.it
}
