package normal_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/normal"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/builtin"
)

// then returns the library's operator of that name after m.
func then(t *testing.T, m *linear.Map, name string, args stdlib.Args) *linear.Map {
	var b stdlibtest.Builder
	args["u"] = stdlibtest.Unknown(array.New(m.Out()))
	stdlibtest.Entries{builtin.Library()[name]}.Value(t, &b, name, args)
	for _, op := range b.Operators {
		m = m.Then(op)
	}
	return m
}

// weighted returns m followed by the factors 0, 1, 2, 0, 1, 2…
func weighted(m *linear.Map) *linear.Map {
	weigh := func(dst, x []float64) {
		for i, v := range x {
			dst[i] = float64(i%3) * v
		}
	}
	return m.Then(&stdlib.Operator{In: m.Out(), Out: m.Out(), Apply: weigh, Adjoint: weigh})
}

// mixed returns m followed by a random matrix.
func mixed(r *rand.Rand, m *linear.Map, rows int) *linear.Map {
	entries := stdlibtest.Random(r, array.Real(rows, m.Out().Len()))
	a := mat.NewDense(rows, m.Out().Len(), entries.Data)
	by := func(a mat.Matrix) func(dst, x []float64) {
		return func(dst, x []float64) { mat.NewVecDense(len(dst), dst).MulVec(a, mat.NewVecDense(len(x), x)) }
	}
	return m.Then(&stdlib.Operator{In: m.Out(), Out: array.Real(rows), Apply: by(a), Adjoint: by(a.T()), Traits: stdlib.Traits{Matrix: entries}})
}

type systemCase struct {
	name, solve string
	x           *linear.Map // the identity
	maps        []*linear.Map
	singular    bool // without the identity
}

func systemCases(t *testing.T) []systemCase {
	r := rand.New(rand.NewPCG(1, 1))
	signal, long := linear.Identity(nil, array.Real(40)), linear.Identity(nil, array.Real(90))
	image, wave := linear.Identity(nil, array.Real(6, 8)), linear.Identity(nil, array.Type{Shape: []int{5, 4}, Complex: true})
	strip := linear.Identity(nil, array.Real(30, 3))
	blur := func(m *linear.Map) *linear.Map {
		kernel := stdlibtest.Random(r, array.Type{Shape: []int{3, 3}, Complex: m.Out().Complex})
		return then(t, m, "conv", stdlib.Args{"k": stdlibtest.Constant(kernel)})
	}
	grad := func(m *linear.Map, circular bool) *linear.Map {
		return then(t, m, "grad", stdlib.Args{"circular": circular})
	}
	halve := func(m *linear.Map) *linear.Map {
		return then(t, m, "downsample", stdlib.Args{"n": stdlibtest.Number(2)})
	}
	maps := func(list ...*linear.Map) []*linear.Map { return list }
	const division, banded = "one division per element", "one banded Cholesky solve"
	return []systemCase{
		{"mask", division, signal, maps(weighted(signal), halve(signal)), true},
		{"scaled mask", division, image, maps(weighted(image), image.Scaled(-3)), false},
		{"differences", banded, signal, maps(grad(signal, false), then(t, signal, "diff", stdlib.Args{"order": stdlibtest.Number(2)})), true},
		{"masked differences", banded, signal, maps(grad(signal, false), weighted(signal)), false},
		{"narrow image", banded, strip, maps(grad(strip, false), weighted(strip)), false},
		{"periodic signal", "one FFT solve", signal, maps(grad(signal, true)), true},
		{"blur", "one FFT solve", image, maps(blur(image), grad(image, true).Scaled(2)), false},
		{"complex blur", "one FFT solve", wave, maps(blur(wave), grad(wave, true), wave), false},
		{"free edges", "one DCT solve", image, maps(grad(image, false)), true},
		{"complex free edges", "one DCT solve", wave, maps(grad(wave, false), wave), false},
		{"frame", division + " inside the Woodbury identity", image, maps(halve(then(t, image, "dwt", stdlib.Args{}))), true},
		{"superresolution", "one FFT solve inside the Woodbury identity", image, maps(image.Scaled(2), halve(blur(image))), false},
		{"wide", "one Woodbury solve", long, maps(mixed(r, long, 10)), true},
		{"two wide and a mask", "one Woodbury solve", long, maps(mixed(r, long, 7), weighted(long), mixed(r, long, 5).Scaled(-2)), true},
		{"tall", "one Cholesky solve", signal, maps(mixed(r, signal, 60), grad(signal, false), weighted(signal)), false},
		{"low rank", "one Cholesky solve", signal, maps(mixed(r, mixed(r, signal, 20), 50)), true},
		{"mixed boundaries", "one Cholesky solve", image, maps(blur(image), grad(image, false)), false},
	}
}

func (c systemCase) system(t *testing.T) normal.System {
	space := normal.Space{Type: c.x.Out()}
	system := space.Fast(c.maps)
	if system == nil {
		system = space.Factored(c.maps, 1e9)
	}
	if system == nil || system.String() != c.solve {
		t.Fatalf("got %v, want %s", system, c.solve)
	}
	return system
}

// matrix returns Σ wᵢ KᵢᵀKᵢ, from the maps' products with unit vectors.
func (c systemCase) matrix(weights []float64) *mat.Dense {
	n := c.x.Out().Len()
	total := mat.NewDense(n, n, nil)
	for i, m := range append(slices.Clone(c.maps), c.x) {
		transposed := mat.NewDense(n, m.Out().Len(), nil)
		for j := range n {
			unit := make([]float64, n)
			unit[j] = math.Sqrt(weights[i])
			m.Apply(transposed.RawRowView(j), unit)
		}
		var gram mat.Dense
		gram.Mul(transposed, transposed.T())
		total.Add(total, &gram)
	}
	return total
}

func (c systemCase) checkSolve(t *testing.T, system normal.System, weights []float64) {
	t.Helper()
	if definite, err := system.Factor(t.Context(), weights); !definite || err != nil {
		t.Fatalf("weights %g: definite is %t, with error %v", weights, definite, err)
	}
	a, n := c.matrix(weights), c.x.Out().Len()
	b, got := linear.Noise(n, 3), make([]float64, n)
	var want mat.VecDense
	if err := want.SolveVec(a, mat.NewVecDense(n, b)); err != nil {
		t.Fatal(err)
	}
	system.Solve(got, b)
	if miss := floats.Distance(got, want.RawVector().Data, 2) / want.Norm(2); !(miss <= 1e-11+1e-15*mat.Cond(a, 2)) {
		t.Errorf("weights %g: the solution is off by %g", weights, miss)
	}
	if !slices.Equal(b, linear.Noise(n, 3)) {
		t.Error("Solve changed b")
	}
}

func TestSolvesFollowTheWeights(t *testing.T) {
	for _, c := range systemCases(t) {
		t.Run(c.name, func(t *testing.T) {
			r, system, weights := rand.New(rand.NewPCG(2, 1)), c.system(t), make([]float64, len(c.maps)+1)
			for round := range 6 {
				for i := range weights {
					weights[i] = math.Pow(10, 6*r.Float64()-3)
				}
				if round == 3 {
					weights[0] = 1e-12
				}
				c.checkSolve(t, system, weights)
				floats.Scale(1e20, weights)
				c.checkSolve(t, system, weights)
			}
		})
	}
}

func TestSingularSystemsAreReportedAndRecover(t *testing.T) {
	for _, c := range systemCases(t) {
		t.Run(c.name, func(t *testing.T) {
			system, weights := c.system(t), make([]float64, len(c.maps)+1)
			refuses := func() {
				if definite, err := system.Factor(t.Context(), weights); definite || err != nil {
					t.Errorf("weights %g: definite is %t, with error %v", weights, definite, err)
				}
			}
			refuses()
			floats.AddConst(0.7, weights[:len(c.maps)])
			if c.singular {
				refuses()
				weights[len(c.maps)] = 1e-6
			}
			c.checkSolve(t, system, weights)
		})
	}
}

func TestFactoredKeepsToItsBudget(t *testing.T) {
	for _, c := range systemCases(t) {
		if system := (normal.Space{Type: c.x.Out()}).Factored(c.maps, 100); system != nil {
			t.Errorf("%s: got %v for 100 multiplications", c.name, system)
		}
	}
}

func TestApproximateLowersTheConditionNumber(t *testing.T) {
	x := linear.Identity(nil, array.Real(15, 14))
	c := systemCase{x: x, maps: []*linear.Map{then(t, x, "grad", stdlib.Args{}), x.Scaled(0.1)}}
	weights, n := []float64{1, 1, 0}, x.Out().Len()
	system := normal.Space{Type: x.Out()}.Approximate(c.maps)
	if definite, err := system.Factor(t.Context(), weights); !definite || err != nil {
		t.Fatalf("definite is %t, with error %v", definite, err)
	}
	a, preconditioned := c.matrix(weights), mat.NewDense(n, n, nil)
	for i := range n {
		system.Solve(preconditioned.RawRowView(i), a.RawRowView(i))
	}
	if before, after := mat.Cond(a, 2), mat.Cond(preconditioned, 2); !(after < before/10) {
		t.Errorf("the condition number goes from %g to %g", before, after)
	}
}
