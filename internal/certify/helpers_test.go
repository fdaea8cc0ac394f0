package certify_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/certify"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/normal"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/builtin"
)

const unknowns = 6

// draft is a random problem in the making.
type draft struct {
	certify.Problem
	*rand.Rand
	t     *testing.T
	units []float64 // of the unknowns
}

// newDraft gives the unknowns units that lie within the given number of decades of 1.
func newDraft(t *testing.T, seed uint64, decades float64) *draft {
	d := &draft{Problem: certify.Problem{Space: normal.Space{Type: array.Real(unknowns)}}, Rand: rand.New(rand.NewPCG(seed, 1)), t: t}
	for range unknowns {
		d.units = append(d.units, d.magnitude(decades))
	}
	return d
}

func (d *draft) magnitude(decades float64) float64 { return math.Pow(10, decades*(2*d.Float64()-1)) }

func (d *draft) noise(n int) []float64 { return stdlibtest.Random(d.Rand, array.Real(n)).Data }

func (d *draft) point() []float64 {
	x := d.noise(unknowns)
	floats.Mul(x, d.units)
	return x
}

// matrix returns a random matrix that takes a point to values near 1.
func (d *draft) matrix(rows int) *mat.Dense {
	a := mat.NewDense(rows, unknowns, d.noise(rows*unknowns))
	for i := range rows {
		floats.Div(a.RawRowView(i), d.units)
	}
	return a
}

// selection is like matrix, but picks the first unknowns.
func (d *draft) selection(rows int) *mat.Dense {
	a := mat.NewDense(rows, unknowns, nil)
	for i := range rows {
		a.Set(i, i, 1/d.units[i])
	}
	return a
}

func times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// function returns the library's function, or the indicator of its set, on n values.
func (d *draft) function(name string, n int) *stdlib.Function {
	var b stdlibtest.Builder
	args := stdlib.Args{"u": stdlibtest.Unknown(array.New(array.Real(n)))}
	switch name {
	case "box":
		args["lo"], args["hi"] = stdlibtest.Number(-0.5), stdlibtest.Number(1)
	case "origin":
		name, args["lo"], args["hi"] = "box", stdlibtest.Number(0), stdlibtest.Number(0)
	}
	value, err := builtin.Library()[name].Call(&b, args)
	if set, ok := value.(*stdlib.Set); ok {
		b.Functions = make([]*stdlib.Function, 1)
		b.Functions[0], err = set.Indicator(array.Real(n))
	}
	if err != nil {
		d.t.Fatal(err)
	}
	return b.Functions[0]
}

// add appends the term weight·f(a x + offset), whose argument is u at the given x.
func (d *draft) add(weight float64, f *stdlib.Function, a *mat.Dense, x, u []float64) *certify.Term {
	op := &stdlib.Operator{
		In: d.Type, Out: f.In,
		Apply:   func(dst, x []float64) { copy(dst, times(a, x)) },
		Adjoint: func(dst, y []float64) { copy(dst, times(a.T(), y)) },
	}
	term := &certify.Term{
		Text: f.Name, Weight: weight, F: f, K: linear.Identity(nil, d.Type).Then(op),
		Offset: floats.SubTo(make([]float64, len(u)), u, times(a, x)),
	}
	d.Terms = append(d.Terms, term)
	return term
}

// subgradient returns a random u, often at a kink or an edge, and a y in ∂f(u).
func (d *draft) subgradient(f *stdlib.Function) (u, y []float64) {
	u, y = make([]float64, f.In.Len()), d.noise(f.In.Len())
	floats.Scale(2, y)
	f.Prox(u, y, 1)
	floats.Sub(y, u)
	return u, y
}

var (
	sets   = []string{"nonneg", "box", "origin", "ball", "simplex"}
	losses = []string{"l1", "l2", "linf", "sqnorm", "huber", "hinge", "logistic", "pinball", "logsumexp"}
)

// solved is a problem with a known optimum.
type solved struct {
	*draft
	x           []float64
	multipliers [][]float64
	optimum     float64
}

// plant draws a solution and a subgradient of each term there. It cancels their
// sum by a linear term or by least squares, so that the optimality condition holds.
func plant(d *draft, tilted bool) solved {
	s, residual := solved{draft: d, x: d.point()}, make([]float64, unknowns)
	keep := func(weight float64, f *stdlib.Function, a *mat.Dense, u, y []float64) {
		if !d.add(weight, f, a, s.x, u).IsConstraint() {
			s.optimum += weight * f.Value(u)
		}
		floats.Scale(weight, y)
		floats.Add(residual, times(a.T(), y))
		s.multipliers = append(s.multipliers, y)
	}
	for range 1 + d.IntN(3) {
		names := [][]string{sets, losses, losses}[d.IntN(3)]
		a := []*mat.Dense{d.matrix(2 + d.IntN(8)), d.selection(unknowns - d.IntN(2))}[d.IntN(2)]
		f := d.function(names[d.IntN(len(names))], a.RawMatrix().Rows)
		u, y := d.subgradient(f)
		keep(d.magnitude(1), f, a, u, y)
	}
	floats.Scale(-1, residual)
	if tilted {
		d.Linear = residual
		s.optimum += floats.Dot(d.Linear, s.x)
		return s
	}
	a := []*mat.Dense{d.matrix(9), d.selection(unknowns)}[d.IntN(2)]
	var level mat.Dense
	var y mat.VecDense
	level.Mul(a, mat.NewDiagDense(unknowns, d.units))
	if err := y.SolveVec(level.T(), mat.NewVecDense(unknowns, floats.MulTo(make([]float64, unknowns), residual, d.units))); err != nil {
		d.t.Fatal(err)
	}
	keep(1, d.function("sqnorm", y.Len()), a, floats.ScaleTo(make([]float64, y.Len()), 0.5, y.RawVector().Data), y.RawVector().Data)
	return s
}
