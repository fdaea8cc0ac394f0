package solvers

import (
	"math"
	"math/bits"
	"slices"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name: "sqs",
	Summary: "separable quadratic surrogates with ordered subsets; " +
		"as subsets only reach a limit cycle, their number is halved whenever progress stalls",
	Form: &Form{"a sum of squares, with further smooth terms and bounds", func(p *Problem) bool {
		return len(p.Squares) > 0 && Bounded.fits(p)
	}},
	Literal: true,
	Options: []Option{
		{"subsets", "the number of subsets at the start; by default 8 where the rows can be divided"},
		{"momentum", "false turns Nesterov's momentum off"},
		{"preconditioner", "names a positive diagonal, whose multiple stands for 1/the surrogate's curvatures"},
	},
	start: startSQS,
})

// sqs is the method of Erdoğan and Fessler (1999), with the momentum of Kim, Ramani
// and Fessler (2015). An iteration takes one step for each of the M subsets:
//
//	x⁺ = clip(y − D⁻¹(M∇fₘ(y) + ∇s(y))),  D = diag(AᵀA 1) + L
//	y⁺ = x⁺ + (θ − 1)/θ⁺·(x⁺ − x)
type sqs struct {
	*clipped
	parts      [][]Square // of each square
	subsets    int
	curvatures []float64 // of the squares
	secant     *secant   // of Smooth, or nil
	smooth     float64   // L
	momentum   bool

	x, y, slope, residual []float64
	theta                 float64
	before                []float64 // the point at the start of the iteration
	objective             float64   // there
}

func startSQS(e *env) (stepper, error) {
	s := &sqs{
		clipped: newClipped(e), momentum: e.flag("momentum", true), subsets: 1, theta: 1,
		x: e.vector(), y: e.vector(), slope: e.vector(), before: e.vector(),
	}
	a, b := e.oneSquare()
	s.residual = b
	wanted := e.count("subsets", 8, 1<<16)
	if wanted == 0 {
		e.fail("subsets", "at least 1")
	}
	for _, square := range e.Squares {
		parts := square.divide(wanted)
		s.parts, s.subsets = append(s.parts, parts), max(s.subsets, len(parts))
	}
	if s.subsets == 1 && wanted > 1 && e.given["subsets"] != "" {
		return nil, &UsageError{"option subsets needs an operator whose rows can be divided: radon, or a matrix"}
	}
	if err := s.findCurvatures(a); err != nil {
		return nil, err
	}
	if e.Smooth != nil {
		s.secant = newSecant(e, e.Smooth.Gradient)
	}
	s.setLengths()
	e.prox(s.it.X, e.x0, 1)
	copy(s.y, s.it.X)
	s.objective = e.value(s.y)
	return s, e.ctx.Err()
}

// divide returns at most n parts of a square, or none, in bit-reversed order: each
// is then far from the last, and any run of them is spread evenly.
func (s Square) divide(n int) (parts []Square) {
	matrix, explicit := s.A.(dense)
	switch {
	case n <= 1:
		return nil
	case s.Subsets != nil:
		parts = s.Subsets(n)
	case explicit:
		parts = matrix.subsets(s.B, n)
	}
	var ordered []Square
	width := bits.Len(uint(len(parts)))
	for i := range uint(1) << width {
		if j := bits.Reverse(i) >> (bits.UintSize - width); j < uint(len(parts)) {
			ordered = append(ordered, parts[j])
		}
	}
	return ordered
}

// findCurvatures sets a diagonal above AᵀA. De Pierro's AᵀA 1 is one if A has no
// negative entry; any other is scaled by power iteration until it is.
func (s *sqs) findCurvatures(a Operator) error {
	p, err := s.operator("preconditioner", s.Preconditioner, s.Size)
	if err != nil {
		return err
	}
	inverse, least := slices.Repeat([]float64{1}, s.Size), 0.0
	switch {
	case p != nil:
		if inverse = s.diagonalOf(p); inverse == nil {
			return &UsageError{"the preconditioner of sqs must be a positive diagonal; gd, fgm and ogm take any other"}
		}
	case slices.ContainsFunc(s.Squares, func(square Square) bool { return SignOf(square.A) == 0 }):
		inverse = s.columnSquares(a, 32)
		invert(inverse)
	default:
		a.Apply(s.residual, inverse)
		a.Adjoint(inverse, s.residual)
		invert(inverse)
		least = 1
	}
	gram := func(dst, x []float64) float64 {
		a.Apply(s.residual, x)
		a.Adjoint(dst, s.residual)
		return 0
	}
	// Power iteration approaches the factor from below.
	factor := s.curvatureUnder(Diagonal(inverse), gram, s.vector(), 1e-4)
	if factor > least*(1+1e-6) {
		least = 1.05 * factor
	}
	s.curvatures = slices.Repeat([]float64{usable(least, 1)}, s.Size)
	vec.Div(s.pool, s.curvatures, s.curvatures, inverse)
	return nil
}

// diagonalOf returns the diagonal of p, or nil unless p is a positive diagonal.
func (e *env) diagonalOf(p Operator) []float64 {
	diagonal, v, image := e.vector(), e.noise(e.Size, 1), e.vector()
	p.Apply(diagonal, slices.Repeat([]float64{1}, e.Size))
	p.Apply(image, v)
	vec.Mul(e.pool, v, v, diagonal)
	if slices.Min(diagonal) > 0 && vec.SquaredDistance(e.pool, v, image) <= 1e-24*vec.SumSquares(e.pool, v) {
		return diagonal
	}
	return nil
}

func (s *sqs) setLengths() {
	for i, d := range s.curvatures {
		s.lengths[i] = 1 / (d + s.smooth)
	}
}

func (s *sqs) step() error {
	if s.subsets > 1 {
		vec.Copy(s.pool, s.before, s.it.X)
	}
	for m := 0; m < s.subsets && s.ctx.Err() == nil; m++ {
		if err := s.differentiateSubset(m); err != nil {
			return err
		}
		s.x, s.it.X = s.it.X, s.x
		s.stepFrom(s.y, s.slope)
		if !s.momentum || s.subsets == 1 && s.overshot() {
			s.theta = 1
		}
		theta := nextTheta(s.theta)
		beta := (s.theta - 1) / theta
		vec.Combine(s.pool, s.y, 1+beta, s.it.X, -beta, s.x)
		s.theta = theta
	}
	if s.subsets > 1 {
		s.review()
	}
	return nil
}

// differentiateSubset stores subset m's estimate of the gradient at y.
func (s *sqs) differentiateSubset(m int) error {
	vec.Fill(s.pool, s.slope, 0)
	if s.secant != nil {
		gradient, err := s.secant.gradientAt(s.y)
		if err != nil {
			return err
		}
		if vec.Copy(s.pool, s.slope, gradient); s.smooth != s.secant.lipschitz {
			s.smooth = s.secant.lipschitz
			s.setLengths()
		}
	}
	if s.Linear != nil {
		vec.Add(s.pool, s.slope, s.slope, s.Linear)
	}
	for i, parts := range s.parts {
		taken, weight := s.Squares[i:i+1], 1.0
		if n := len(parts); s.subsets > 1 && n >= s.subsets {
			taken = parts[m*n/s.subsets : (m+1)*n/s.subsets]
			weight = float64(n) / float64(len(taken))
		}
		for _, part := range taken {
			r := s.residual[:rows(part.A)]
			if part.A.Apply(r, s.y); part.B != nil {
				vec.Sub(s.pool, r, r, part.B)
			}
			s.addAdjoint(s.slope, weight, part.A, r)
		}
	}
	return nil
}

// overshot reports whether ⟨D(y − x⁺), x⁺ − x⟩ > 0 (O'Donoghue and Candès 2015).
func (s *sqs) overshot() bool {
	vec.Sub(s.pool, s.slope, s.y, s.it.X)
	vec.Div(s.pool, s.slope, s.slope, s.lengths)
	vec.Sub(s.pool, s.before, s.it.X, s.x)
	return vec.Dot(s.pool, s.slope, s.before) > 0
}

// review halves the subsets after an iteration that gained little, and takes back
// one that lost.
func (s *sqs) review() {
	objective := s.value(s.it.X)
	if !(objective < s.objective-1e-4*math.Abs(s.objective)) {
		if !(objective <= s.objective) {
			objective = s.objective
			vec.Copy(s.pool, s.it.X, s.before)
			vec.Copy(s.pool, s.forward, s.before)
		}
		s.subsets, s.theta = s.subsets/2, 1
		vec.Copy(s.pool, s.y, s.it.X)
	}
	s.objective = objective
}
