package function

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
	"github.com/prox/prox/stdlib/internal/water"
)

var _ = register(stdlib.Entry{
	Signature: "logsumexp(u)",
	Formula:   "log Σ exp u",
	Help:      "A smooth stand-in for the largest element. Its gradient is the softmax. It does not overflow.",
	Examples:  []string{"logsumexp(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := filled(c, "u", c.RealExpr("u"))
		return c.Function(logSumExp(c.Pool(), u.Type()), u)
	},
})

func logSumExp(p *pool.Pool, t array.Type) *stdlib.Function {
	f := convex("logsumexp", t)
	f.Key, f.Smooth, f.Increasing, f.Lipschitz = key(f.Name), true, true, 0.5
	var terms scratch
	f.Value = func(u []float64) float64 {
		top, rest := exponentials(p, terms.sized(len(u)), u)
		if math.IsInf(top, 0) {
			return top
		}
		return top + math.Log1p(rest)
	}
	f.Gradient = func(dst, u []float64) {
		_, rest := exponentials(p, dst, u)
		vec.Scale(p, dst, 1/(1+rest), dst)
	}
	f.Prox = func(dst, v []float64, t float64) { logSumExpProx(p, dst, v, t) }

	// The conjugate is Σ y·log y on the unit simplex.
	negentropy := scalar.Sum(p, f.Name, t, nil, scalar.Formula{
		NonNegative: true,
		Value:       func(_ int, y float64) float64 { return xLogX(y) },
	})
	f.Conjugate = func(y []float64) float64 {
		if !(math.Abs(vec.Sum(p, y)-1) <= stdlib.DomainSlack) {
			return math.Inf(1)
		}
		return negentropy.Value(y)
	}
	var level water.Level
	f.ProjectDual = func(y []float64) { level.Simplex(y, y, 1) }
	setLevelSet(f, math.Inf(-1), func(set *stdlib.Function, r float64) {
		set.Prox = projectBySearch(p, f, r)
		set.ProjectDual = func(y []float64) { vec.Clip(p, y, y, 0, math.Inf(1)) }
		set.Conjugate = func(y []float64) float64 {
			total := vec.SumAbs(p, y)
			if total == 0 {
				return 0
			}
			// Dividing leaves a lone element at exactly 1; a reciprocal may not.
			vec.Fill(p, terms.sized(len(y)), total)
			vec.Div(p, terms, y, terms)
			return total * (negentropy.Value(terms) + r)
		}
	})
	return f
}

// exponentials stores exp(u − top), for the largest element top, and returns
// the sum over the other elements.
func exponentials(p *pool.Pool, dst, u []float64) (top, rest float64) {
	at := floats.MaxIdx(u)
	pool.For(p, len(u), scalar.Grain, operands{dst: dst, src: u, param: u[at]}, func(o operands, lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = math.Exp(o.src[i] - o.param)
		}
	})
	return u[at], vec.Sum(p, dst[:at]) + vec.Sum(p, dst[at+1:])
}

// logSumExpProx stores v − q, where q = t·softmax(v − q). Each q solves
// q + log q + 1 = v − max v + level, at the level for which Σ q = t.
func logSumExpProx(p *pool.Pool, dst, v []float64, t float64) {
	top := slices.Max(v)
	shares := func(level float64) (excess, slope float64) {
		o := operands{dst: dst, src: v, param: top, step: level}
		slope = pool.Sum(p, len(v), scalar.Grain/4, o, func(o operands, lo, hi int) float64 {
			total := 0.0
			for i := lo; i < hi; i++ {
				q := entropyProx(o.src[i]-o.param+o.step, 1)
				o.dst[i], total = q, total+q/(1+q)
			}
			return total
		})
		// Taking the logarithm straightens the exponential growth at small q.
		total := vec.Sum(p, dst)
		return math.Log(total / t), slope / total
	}
	// The largest q lies between t/n and t.
	least := t / float64(len(v))
	lo, hi := least+math.Log(least)+1, t+math.Log(t)+1
	shares(scalar.Root(lo, hi, lo, shares))
	vec.AddScaled(p, dst, v, -t/vec.Sum(p, dst), dst)
}
