package constant

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// largestMean is as far as rounding leaves the rejection test accurate.
const largestMean = 1e10

var _ = register(stdlib.Entry{
	Signature: "poisson(u, seed=0)",
	Formula:   "Poisson random counts with means u",
	Help: "The means are constant, from 0 to 1e10. One that is below 0 only by rounding, as after a " +
		"blur, counts as 0." + seedHelp,
	Examples: []string{"poisson([0, 2.5, 100])", "poisson(50*phantom(8), seed=1)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		means, g := c.RealArray("u"), newGenerator(c, "poisson")
		counts, least := array.New(means.Type), -stdlib.DomainSlack*vec.MaxAbs(nil, means.Data)
		for i, mean := range means.Data {
			if mean < least || !(math.Abs(mean) <= largestMean) {
				c.Fail("u", "the means u must be from 0 to %g, but one is %g", largestMean, mean)
			}
			counts.Data[i] = g.poisson(mean)
		}
		return c.Literal(counts)
	},
})

// poisson counts the arrivals of a unit-rate process or, for a large mean, uses
// the transformed rejection method PTRS (Hörmann, 1993).
func (g generator) poisson(mean float64) float64 {
	if mean < 10 {
		count := 0.0
		for arrival := -log(g.uniform()); arrival < mean; arrival -= log(g.uniform()) {
			count++
		}
		return count
	}
	b := math.FMA(2.53, math.Sqrt(mean), 0.931)
	a := math.FMA(0.02483, b, -0.059)
	hat, squeeze := 1.1239+1.1328/(b-3.4), 0.9277-3.6224/(b-2)
	for {
		u, v := g.uniform()-0.5, g.uniform()
		s := 0.5 - math.Abs(u)
		k := math.Floor(math.FMA(2*a/s+b, u, mean+0.43))
		if s >= 0.07 && v <= squeeze {
			return k
		}
		if k >= 0 && log(v*hat/(a/(s*s)+b)) <= math.FMA(k, log(mean), -mean)-logFactorial(k) {
			return k
		}
	}
}

// logFactorial returns log k!, by Stirling's series from k = 16.
func logFactorial(k float64) float64 {
	if k < 16 {
		product := 1.0
		for ; k > 1; k-- {
			product *= k
		}
		return log(product)
	}
	tail := (1.0/12 - (1.0/360-1/(1260*k*k))/(k*k)) / k
	return math.FMA(k+0.5, log(k), math.FMA(0.5, log(2*math.Pi), tail)-k)
}
