package function

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// checkProx tests the prox at v against rival points. If f is convex it also
// tests Fenchel and Young's equality, which holds only at the true prox.
func checkProx(t *testing.T, r *rand.Rand, f *stdlib.Function, v []float64, step float64) {
	t.Helper()
	x := proxOf(f, v, step)
	cost := func(z []float64) float64 { return f.Value(z) + moveCost(floats.Distance(z, v, 2), 0, step) }
	least := cost(x)
	if math.IsInf(least, 0) || math.IsNaN(least) {
		t.Fatalf("prox(%v, %g) = %v costs %g", v, step, x, least)
	}
	rivals := [][]float64{v, make([]float64, len(v)), proxOf(f, v, step*1.1), proxOf(f, v, step/1.1), scaled(1.0001, x)}
	for size := 1.0; size > 1e-6; size /= 10 {
		single := slices.Clone(x)
		single[r.IntN(len(x))] += size * r.NormFloat64()
		rivals = append(rivals, single, plus(x, size, random(r, len(x), 1)))
	}
	for _, z := range rivals {
		if cost(z) < least-1e-11*(1+math.Abs(least)) {
			t.Fatalf("prox(%v, %g) = %v costs %g, but %v costs %g", v, step, x, least, z, cost(z))
		}
	}
	if f.Conjugate != nil {
		checkSubgradient(t, f, x, scaled(1/step, plus(v, -1, x)))
	}
}

func checkSubgradient(t *testing.T, f *stdlib.Function, x, y []float64) {
	t.Helper()
	if f.ProjectDual != nil {
		given := slices.Clone(y)
		if f.ProjectDual(y); !nearAll(y, given, 1e-9*(1+maxAbs(y))) {
			t.Fatalf("the subgradient %v at %v is outside the dual domain; nearest is %v", given, x, y)
		}
	}
	value, conjugate := f.Value(x), f.Conjugate(y)
	if gap := value + conjugate - floats.Dot(x, y); !near(gap, 0, 1e-9*(1+math.Abs(value)+vec.DotAbs(nil, x, y))) {
		t.Fatalf("f(x) + f*(y) − ⟨x,y⟩ = %g at x = %v, y = %v", gap, x, y)
	}
}

func TestProxIsOptimal(t *testing.T) {
	forEachCase(t, func(t *testing.T, _ testCase, f *stdlib.Function) {
		r := seeded()
		for _, v := range points(r, f.In.Len()) {
			for _, step := range []float64{0.03, 0.4, 1, 5, 200} {
				if f.Prox != nil {
					checkProx(t, r, f, v, step)
				}
			}
		}
	})
}

func TestProxEachUsesTheStepOfEachElement(t *testing.T) {
	forEachCase(t, func(t *testing.T, _ testCase, f *stdlib.Function) {
		if f.ProxEach == nil {
			return
		}
		r, width := seeded(), f.In.Width()
		v, steps, got := random(r, f.In.Len(), 2), make([]float64, f.In.Size()), make([]float64, f.In.Len())
		for i := range steps {
			steps[i] = math.Exp(r.NormFloat64())
		}
		f.ProxEach(got, v, 0.7, steps)
		for i := range got {
			if want := proxOf(f, v, 0.7*steps[i/width])[i]; !near(got[i], want, 1e-13) {
				t.Fatalf("value %d is %g, want %g", i, got[i], want)
			}
		}
	})
}

func TestHomogeneousFunctionsWorkInAnyUnits(t *testing.T) {
	forEachCase(t, func(t *testing.T, c testCase, f *stdlib.Function) {
		if c.degree == 0 {
			return
		}
		for _, v := range points(seeded(), f.In.Len())[1:3] {
			for _, unit := range []float64{0x1p-498, 0x1p498} {
				if got, want := f.Value(scaled(unit, v))/math.Pow(unit, c.degree), f.Value(v); !near(got, want, 1e-12*(1+math.Abs(want))) {
					t.Fatalf("in units of %g the value is %g, want %g", unit, got, want)
				}
				for _, step := range []float64{1e-12, 0.6, 1e12} {
					got, want := scaled(1/unit, proxOf(f, scaled(unit, v), step*math.Pow(unit, 2-c.degree))), proxOf(f, v, step)
					if !nearAll(got, want, 1e-12*(maxAbs(v)+maxAbs(want))) {
						t.Fatalf("in units of %g, prox(%v, %g) = %v, want %v", unit, v, step, got, want)
					}
				}
			}
		}
	})
}

// A smooth function's prox solves x + t·∇f(x) = v, so that the residual of each
// element changes sign within rounding of x.
func TestSmoothProxesAtExtremes(t *testing.T) {
	in := array.Real(1)
	for _, c := range casesFor(in.Shape) {
		if !takes(c, in) {
			continue
		}
		f := build(t, nil, c.name, in, c.options)
		if !f.Smooth || f.Prox == nil {
			continue
		}
		for _, size := range []float64{1e-150, 1e-30, 1e-7, 0.3, 2, 40, 1e7, 1e30, 1e150} {
			for _, step := range []float64{1e-12 * size, size, 1e12 * size, 1e-12, 1, 1e12} {
				for _, v := range []float64{size, -size} {
					x := proxOf(f, []float64{v}, step)[0]
					residual := func(x float64) float64 { return x - v + step*gradientOf(f, []float64{x})[0] }
					reach, noise := 1e-12*math.Abs(x)+1e-300, 1e-14*size
					if c.name == "kl" || c.name == "entropy" {
						noise += 1e-15 * step // their gradients cancel at the minimum
					}
					if !(residual(x-reach) <= noise && residual(x+reach) >= -noise) {
						t.Errorf("%s %v: prox(%g, %g) = %g leaves %g", c.name, f.Key, v, step, x, residual(x))
					}
				}
			}
		}
	}
}

func TestNonConvexProxesFindTheGlobalMinimum(t *testing.T) {
	const reach, cells = 12.0, 6000
	in := array.Real(1)
	for _, c := range casesFor(in.Shape) {
		if !takes(c, in) {
			continue
		}
		f := build(t, nil, c.name, in, c.options)
		if f.Convex || f.Prox == nil || c.name == "l1_minus_l2" {
			continue
		}
		values := make([]float64, cells+1)
		for i := range values {
			values[i] = f.Value([]float64{reach * float64(i) / cells})
		}
		for _, step := range []float64{1e-3, 0.1, 0.25, 0.3125, 0.56, 0.6, 1, 2, 2.1, 2.7, 3, 4, 9, 40, 1e3, 1e9} {
			for v := 0.0; v < reach; v += 0.0625 {
				x := proxOf(f, []float64{v}, step)
				got := f.Value(x) + moveCost(x[0], v, step)
				for i, value := range values {
					if z := reach * float64(i) / cells; !(got <= value+moveCost(z, v, step)+1e-13) {
						t.Fatalf("%s: prox(%g, %g) = %v, but %g is better", f.Key, v, step, x, z)
					}
				}
			}
		}
	}
}

func TestL1MinusL2ProxBeatsAGrid(t *testing.T) {
	for _, beta := range []float64{0.4, 1, 1.5} {
		f := build(t, nil, "l1_minus_l2", array.Real(2), stdlib.Args{"beta": number(beta)})
		for _, v := range [][]float64{{0, 0}, {0.2, -0.5}, {0.8, 0.8}, {-1, 0.9}, {1.5, -1.2}} {
			cost := func(x, y float64) float64 {
				return math.Abs(x) + math.Abs(y) - beta*math.Hypot(x, y) + moveCost(x, v[0], 1) + moveCost(y, v[1], 1)
			}
			got := proxOf(f, v, 1)
			for i := range 200 * 200 {
				if x, y := float64(i/200-100)/32, float64(i%200-100)/32; !(cost(got[0], got[1]) <= cost(x, y)+1e-14) {
					t.Fatalf("β = %g: prox(%v) = %v, but (%g, %g) is better", beta, v, got, x, y)
				}
			}
		}
	}
}

// The running sum of x − v stays within ±t, and is ±t where x jumps.
func TestTotalVariation1DMeetsItsOptimalityConditions(t *testing.T) {
	r := seeded()
	for _, n := range []int{1, 2, 3, 10, 501} {
		f := TotalVariation1D(nil, n)
		for _, v := range points(r, n) {
			for _, unit := range []float64{1e-150, 1, 1e150} {
				for _, step := range []float64{1e-12, 0.05, 1, 7, 1e12} {
					x, sum := scaled(1/unit, proxOf(f, scaled(unit, v), unit*step)), 0.0
					for i := range x {
						sum += x[i] - v[i]
						want := 0.0
						if i+1 < n {
							if want = math.Copysign(step, x[i+1]-x[i]); x[i+1] == x[i] {
								want = min(max(sum, -step), step)
							}
						}
						if !near(sum, want, 1e-12*float64(n)) {
							t.Fatalf("n = %d, t = %g: the sum at %d is %g, want %g", n, step, i, sum, want)
						}
					}
				}
			}
			if got := floats.Dot(gradientOf(f, v), v); !near(got, f.Value(v), 1e-10) {
				t.Errorf("⟨g,u⟩ = %g, but the value is %g", got, f.Value(v))
			}
		}
	}
}

func TestApproximateTVAveragesHaarShrinkage(t *testing.T) {
	const step = 0.2
	v := random(seeded(), 6, 1)
	want := make([]float64, len(v))
	for i := range v {
		j := (i + 1) % len(v)
		sum, detail := (v[i]+v[j])/math.Sqrt2, (v[i]-v[j])/math.Sqrt2
		detail = math.Copysign(max(math.Abs(detail)-2*math.Sqrt2*step, 0), detail)
		want[i] += (sum + detail) / math.Sqrt2 / 2
		want[j] += (sum - detail) / math.Sqrt2 / 2
	}
	f := build(t, nil, "tv", array.Real(len(v)), stdlib.Args{"approx": true, "circular": true})
	if got := proxOf(f, v, step); !f.Approximate || !nearAll(got, want, 1e-14) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSparseProxesGiveExactZeros(t *testing.T) {
	norms := []string{"l1", "l2", "linf", "l21", "group_l1", "slope", "nuclear", "schatten", "l0", "rank", "mcp", "scad"}
	forEachCase(t, func(t *testing.T, c testCase, f *stdlib.Function) {
		if slices.Contains(norms, c.name) && !slices.Contains(f.Absolutes, 0) {
			if x := proxOf(f, random(seeded(), f.In.Len(), 0.01), 10); maxAbs(x) != 0 {
				t.Errorf("got %v", x)
			}
		}
	})
}

func TestProxAverage(t *testing.T) {
	b, u := new(stdlibtest.Builder), unknown(array.Real(2), 3, -0.25)
	terms := []stdlib.Value{mustCall(t, b, "l1", u, nil), mustCall(t, b, "indicator", u, stdlib.Args{"set": cubeSet})}
	for skip, want := range map[bool]float64{true: 0.75 * 3.25, false: math.Inf(1)} {
		v := mustCall(t, b, "prox_average", terms, stdlib.Args{"weights": list(6, 2), "no_inf_eval": skip})
		if got := stdlibtest.ValueOf(v).Data[0]; got != want {
			t.Errorf("no_inf_eval=%v: the value is %g, want %g", skip, got, want)
		}
	}
	got := proxOf(b.Functions[len(b.Functions)-1], u.Value.Data, 1)
	if want := []float64{0.75*2 + 0.25*0.5, 0.25 * -0.25}; !slices.Equal(got, want) {
		t.Errorf("the prox is %v, want %v", got, want)
	}
}
