package function

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// exercise calls every method of f, and returns a digest of the results.
func exercise(f *stdlib.Function, dst, u []float64) (digest [6]float64) {
	digest[0] = f.Value(u)
	f.Gradient(dst, u)
	digest[1] = vec.SumAbs(nil, dst)
	if f.Prox != nil {
		f.Prox(dst, u, 0.3)
		digest[2] = vec.Dot(nil, dst, u)
	}
	if copy(dst, u); f.ProjectDual != nil {
		f.ProjectDual(dst)
		digest[3] = vec.Dot(nil, dst, u)
	}
	if f.Conjugate != nil {
		digest[4] = f.Conjugate(dst)
	}
	if f.DualGauge != nil {
		digest[5] = f.DualGauge(u)
	}
	return digest
}

func withLevelSet(f *stdlib.Function) []*stdlib.Function {
	if set, err := LevelSetOf(nil, f, 1); err == nil {
		return []*stdlib.Function{f, set}
	}
	return []*stdlib.Function{f}
}

func TestMethodsDoNotAllocateOrChangeTheirInput(t *testing.T) {
	forEachCase(t, func(t *testing.T, _ testCase, f *stdlib.Function) {
		u, dst := random(seeded(), f.In.Len(), 2), make([]float64, f.In.Len())
		given := slices.Clone(u)
		for _, f := range withLevelSet(f) {
			// AllocsPerRun counts the runtime's own too, which a second try leaves out.
			n := 1.0
			for try := 0; try < 3 && n != 0; try++ {
				n = testing.AllocsPerRun(1, func() { exercise(f, dst, u) })
			}
			if n != 0 || !slices.Equal(u, given) {
				t.Errorf("%s: %g allocations; the input went from %v to %v", f.Name, n, given, u)
			}
		}
	})
}

func TestNonFiniteInputLeavesNoTrace(t *testing.T) {
	forEachCase(t, func(t *testing.T, _ testCase, f *stdlib.Function) {
		u, dst := random(seeded(), f.In.Len(), 2), make([]float64, f.In.Len())
		for _, f := range withLevelSet(f) {
			want := fmt.Sprint(exercise(f, dst, u))
			for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
				spoilt := slices.Clone(u)
				spoilt[len(u)/2] = bad
				exercise(f, dst, spoilt)
			}
			if got := fmt.Sprint(exercise(f, dst, u)); got != want {
				t.Errorf("%s: got %s, want %s", f.Name, got, want)
			}
		}
	})
}

func TestWorkersGiveTheSerialResult(t *testing.T) {
	p := pool.New(0)
	defer p.Stop()
	in := array.Real(2, 3001, 3)
	u, dst := random(seeded(), in.Len(), 1), make([]float64, in.Len())
	for _, c := range casesFor(in.Shape) {
		if takes(c, in) {
			got, want := exercise(build(t, p, c.name, in, c.options), dst, u), exercise(build(t, nil, c.name, in, c.options), dst, u)
			if fmt.Sprint(got) != fmt.Sprint(want) {
				t.Errorf("%s: got %v, want %v", c.name, got, want)
			}
		}
	}
}

func BenchmarkProx(b *testing.B) {
	p := pool.New(0)
	defer p.Stop()
	image, field := array.Real(512, 512), array.Real(2, 512, 512)
	functions := map[string]*stdlib.Function{
		"tv1d":       TotalVariation1D(p, image.Size()),
		"l21":        build(b, p, "l21", field, nil),
		"hyperbolic": build(b, p, "hyperbolic", field, args{"axis": number(0), "eps": number(0.01)}),
		"kl":         build(b, p, "kl", image, args{"y": pattern(image.Shape, 3, 0, 7), "beta": number(0.1)}),
		"schatten":   build(b, p, "schatten", array.Real(512, 512, 3), nil),
	}
	for _, name := range []string{"l1", "sqnorm", "huber", "linf", "logistic", "robust"} {
		functions[name] = build(b, p, name, image, nil)
	}
	functions["l21_ball"], _ = functions["l21"].LevelSet(1e4)
	for _, name := range slices.Sorted(maps.Keys(functions)) {
		f := functions[name]
		v, dst := random(seeded(), f.In.Len(), 1), make([]float64, f.In.Len())
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				f.Prox(dst, v, 0.5)
			}
		})
	}
}
