package function

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// inDomain returns a point near v at which f is finite.
func inDomain(f *stdlib.Function, v []float64) []float64 {
	if f.Interior == nil {
		return v
	}
	inside := make([]float64, len(v))
	f.Interior(inside)
	return plus(proxOf(f, v, 1), 1, inside)
}

func TestGradientMatchesDifferences(t *testing.T) {
	forEachCase(t, func(t *testing.T, _ testCase, f *stdlib.Function) {
		const h = 1e-6
		r := seeded()
		u, d := inDomain(f, random(r, f.In.Len(), 1)), random(r, f.In.Len(), 1)
		g := gradientOf(f, u)
		want := (f.Value(plus(u, h, d)) - f.Value(plus(u, -h, d))) / (2 * h)
		if got := floats.Dot(g, d); !near(got, want, 1e-6*(1+math.Abs(want))) {
			t.Errorf("the slope is %g, want %g", got, want)
		}
		for _, v := range points(r, len(u)) {
			v = inDomain(f, v)
			if f.Conjugate != nil {
				checkSubgradient(t, f, v, gradientOf(f, v))
			}
			change := floats.Distance(gradientOf(f, plus(v, h, d)), gradientOf(f, v), 2) / (h * floats.Norm(d, 2))
			if f.Smooth && change > f.Lipschitz*(1+1e-6) {
				t.Errorf("the gradient changes at the rate %g, above the bound %g", change, f.Lipschitz)
			}
		}
	})
}

// checkDual tests the dual methods of a convex f at y.
func checkDual(t *testing.T, r *rand.Rand, f *stdlib.Function, y []float64) {
	t.Helper()
	inside := slices.Clone(y)
	if f.ProjectDual != nil {
		f.ProjectDual(inside)
		away := plus(y, -1, inside)
		if maxAbs(away) > 1e-9*maxAbs(y) && !math.IsInf(f.Conjugate(y), 1) {
			t.Fatalf("%v is outside the domain, but its conjugate is %g", y, f.Conjugate(y))
		}
		for range 5 {
			other := plus(inside, 1, random(r, len(y), 0.1))
			f.ProjectDual(other)
			if angle := floats.Dot(away, plus(other, -1, inside)); !(angle <= 1e-9*(maxAbs(y)+maxAbs(inside))*(1+maxAbs(inside))) {
				t.Fatalf("%v is nearer to %v than its projection %v", other, y, inside)
			}
		}
	}
	if f.DualGauge != nil && maxAbs(y) > 0 {
		gauge := f.DualGauge(y)
		in, out := f.Conjugate(scaled(0.999999/gauge, y)), f.Conjugate(scaled(1.000001/gauge, y))
		if !(in < math.Inf(1)) || !math.IsInf(out, 1) || !(f.DualGauge(inside) <= 1+stdlib.DomainSlack) {
			t.Fatalf("%v: gauge %g, conjugate %g inside and %g outside, gauge %g once projected", y, gauge, in, out, f.DualGauge(inside))
		}
	}
	for _, step := range []float64{0.1, 10} {
		u := proxOf(f, plus(random(r, len(y), 1), step/max(1, maxAbs(inside)), inside), step)
		if bound := floats.Dot(u, inside) - f.Value(u); !(f.Conjugate(inside) >= bound-1e-9*(1+vec.DotAbs(nil, u, inside))) {
			t.Fatalf("the conjugate at %v is %g, below %g", inside, f.Conjugate(inside), bound)
		}
	}
}

func TestDualMethodsAgree(t *testing.T) {
	forEachCase(t, func(t *testing.T, _ testCase, f *stdlib.Function) {
		if !f.Convex {
			return
		}
		r := seeded()
		for _, y := range points(r, f.In.Len()) {
			for _, size := range []float64{0.1, 1, 1e9, 1e100} {
				checkDual(t, r, f, scaled(size, y))
			}
		}
	})
}

func TestLevelSetsProject(t *testing.T) {
	forEachCase(t, func(t *testing.T, _ testCase, f *stdlib.Function) {
		if !f.Convex && f.LevelSet == nil {
			return
		}
		r := seeded()
		bound := f.Value(inDomain(f, random(r, f.In.Len(), 0.5))) + 0.1
		if !f.Convex {
			bound = 1
		}
		set, err := LevelSetOf(nil, f, bound)
		if err != nil {
			t.Fatal(err)
		}
		for _, v := range points(r, f.In.Len())[1:] {
			checkProx(t, r, set, v, 1)
			if amount, size := set.Violation(v); size != math.Abs(bound) || !near(amount, max(0, f.Value(v)-bound), 1e-12) {
				t.Errorf("the violation is %g of %g, at f = %g with the bound %g", amount, size, f.Value(v), bound)
			}
			if set.Convex {
				checkDual(t, r, set, v)
			}
		}
	})
}

func TestBallsOfAnySize(t *testing.T) {
	forEachCase(t, func(t *testing.T, c testCase, f *stdlib.Function) {
		if f.LevelSet == nil || c.degree == 0 {
			return
		}
		if _, err := f.LevelSet(-1); err == nil {
			t.Error("a negative bound was accepted")
		}
		for _, v := range points(seeded(), f.In.Len())[1:3] {
			for _, unit := range []float64{1e-140, 1, 1e140} {
				for _, share := range []float64{0, 1e-12, 0.5, 2, math.Inf(1)} {
					v := scaled(unit, v)
					if f.Value(v) == 0 {
						continue
					}
					set, err := f.LevelSet(share * f.Value(v))
					if err != nil {
						t.Fatal(err)
					}
					x := proxOf(set, v, 1)
					if want := min(share, 1) * f.Value(v); !near(f.Value(x), want, 1e-12*want) || set.Value(x) != 0 {
						t.Fatalf("%v goes to %v, where f = %g; want %g", v, x, f.Value(x), want)
					}
				}
			}
		}
	})
}

func TestL1BallHoldsTheProjectionOfManyEqualValues(t *testing.T) {
	v := slices.Repeat([]float64{0.7, 0.7, -0.7, 0.6}, 250_000)
	for _, bound := range []float64{7.6e4, 8e4, 1e5} {
		set, err := Absolutes(nil, array.Real(len(v)), one).LevelSet(bound)
		if err != nil {
			t.Fatal(err)
		}
		if got := vec.SumAbs(nil, proxOf(set, v, 1)); !near(got, bound, stdlib.DomainSlack*bound) {
			t.Errorf("the norm is %.17g, want %g", got, bound)
		}
	}
}

func TestLevelSetOf(t *testing.T) {
	f, v := TotalVariation1D(nil, 4), []float64{0, 0, 4, 4}
	for bound, want := range map[float64][]float64{0: {2, 2, 2, 2}, 1: {1.5, 1.5, 2.5, 2.5}, 5: v} {
		set, err := LevelSetOf(nil, f, bound)
		if err != nil {
			t.Fatal(err)
		}
		if got := proxOf(set, v, 1); !nearAll(got, want, 1e-13) {
			t.Errorf("tv <= %g: got %v, want %v", bound, got, want)
		}
	}
	if _, err := LevelSetOf(nil, huber(nil, array.Real(2), 1), -0.1); err == nil {
		t.Error("an empty set was accepted")
	}
	if _, err := LevelSetOf(nil, build(t, nil, "mcp", array.Real(2), stdlib.Args{"lambda": number(1)}), 1); err == nil {
		t.Error("a non-convex function was accepted")
	}
}
