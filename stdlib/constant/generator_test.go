package constant

import (
	"math"
	"slices"
	"testing"

	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestLogarithms(t *testing.T) {
	for x := 1e-300; x < 1e300; x *= 1.37 {
		if got, want := log(x), math.Log(x); math.Abs(got-want) > 1e-15*math.Abs(want) {
			t.Fatalf("log(%g) is %g, want %g", x, got, want)
		}
	}
	for k := range 100 {
		if want, _ := math.Lgamma(float64(k + 1)); math.Abs(logFactorial(float64(k))-want) > 1e-11 {
			t.Fatalf("log %d! is %g, want %g", k, logFactorial(float64(k)), want)
		}
	}
}

// The Kolmogorov–Smirnov statistic exceeds 2/√n with a probability below 0.001.
func TestDistributions(t *testing.T) {
	const n = 100001
	check := func(name string, args stdlib.Args, cdf func(float64) float64) {
		draws := value(t, name, args).Data
		slices.Sort(draws)
		for i, x := range draws {
			if i+1 < n && draws[i+1] == x {
				continue
			}
			if below := float64(i+1) / n; math.Abs(below-cdf(x)) > 2/math.Sqrt(n) {
				t.Fatalf("%s: %g of the draws are at most %g, want %g", name, below, x, cdf(x))
			}
		}
	}
	check("rand", stdlib.Args{"shape": number(n)}, func(x float64) float64 { return x })
	check("randn", stdlib.Args{"shape": number(n)}, distuv.UnitNormal.CDF)
	for _, mean := range []float64{0.1, 3, 9.9, 10, 47.5, 1e4, largestMean} {
		cdf := distuv.Poisson{Lambda: mean}.CDF
		if mean == largestMean {
			cdf = distuv.Normal{Mu: mean, Sigma: math.Sqrt(mean)}.CDF
		}
		check("poisson", stdlib.Args{"u": stdlibtest.List(slices.Repeat([]float64{mean}, n)...)}, cdf)
	}
}

// Programs rely on their seeds, so these draws must never change.
func TestDrawsAreFixed(t *testing.T) {
	for name, want := range map[string][]float64{
		"rand":    {0.9827450251418411, 0.37275841066960946, 0.8845024206210045},
		"randn":   {0.27292107352688605, -0.8551532627466031, 0.8679580899314925},
		"poisson": {7, 52, 999437},
	} {
		args := stdlib.Args{"shape": number(3), "u": ints(4, 50, 1e6), "seed": number(7)}
		if got := value(t, name, args).Data; !slices.Equal(got, want) {
			t.Errorf("%s draws %#v, want %v", name, got, want)
		}
		if args["seed"] = number(8); slices.Equal(value(t, name, args).Data, want) {
			t.Errorf("%s ignores its seed", name)
		}
	}
}
