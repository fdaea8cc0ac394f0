package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// optimality measures how far an iterate is from the optimality conditions
//
//	K x = z,  y ∈ ∂h(z),  0 = r = ∇s(x) + ∂g(x) + Σ Kᵀy.
//
// Each measure is computed when it is first asked for.
type optimality struct {
	*env
	it *Iterate

	images   [][]float64
	residual []float64

	havePrimal, haveDual  bool
	primalRatio, slackSum float64
	dualNorm, pull        float64
}

func newOptimality(e *env) *optimality {
	return &optimality{env: e, images: make([][]float64, len(e.Splits))}
}

func (o *optimality) reset(it *Iterate) { o.it, o.havePrimal, o.haveDual = it, false, false }

func (o *optimality) image(split int, x []float64) []float64 {
	k := o.Splits[split].K
	if o.images[split] == nil {
		o.images[split] = make([]float64, rows(k))
	}
	k.Apply(o.images[split], x)
	return o.images[split]
}

// evaluate sums the problem's terms at x. A split is as infeasible as its prox
// with a vanishing step is far away.
func (o *optimality) evaluate(x []float64) Evaluation {
	smooth, proximable := o.value(x), o.proxValue(x)
	e := Evaluation{Objective: smooth + proximable, Rounding: math.Abs(smooth) + math.Abs(proximable)}
	for i, s := range o.Splits {
		u := o.image(i, x)
		value := s.H.Value(u)
		e.Objective += value
		e.Rounding += math.Abs(value)
		if len(o.residual) < len(u) {
			o.residual = make([]float64, max(len(u), o.Size))
		}
		nearest := o.residual[:len(u)]
		s.H.Prox(nearest, u, 1e-100)
		distance := math.Sqrt(vec.SquaredDistance(o.pool, u, nearest))
		e.Infeasibility = max(e.Infeasibility, ratio(distance, max(vec.Norm(o.pool, nearest), 1e-3*vec.Norm(o.pool, x))))
	}
	e.Rounding *= 2e-15
	return e
}

// primal returns the largest ‖K x − z‖, relative to the larger of the two.
func (o *optimality) primal() float64 {
	o.measurePrimal()
	return o.primalRatio
}

// slack returns Σ |h(K x) − h(z) − ⟨y, K x − z⟩|: by how much the objective
// exceeds the Lagrangian.
func (o *optimality) slack() float64 {
	o.measurePrimal()
	return o.slackSum
}

func (o *optimality) measurePrimal() {
	if o.havePrimal {
		return
	}
	o.havePrimal, o.primalRatio, o.slackSum = true, 0, 0
	for i, s := range o.Splits {
		u, y, z := o.image(i, o.it.X), o.it.Y[i], o.it.Z[i]
		size := max(vec.Norm(o.pool, u), vec.Norm(o.pool, z), 1e-6*vec.Norm(o.pool, o.it.X))
		excess := 0.0
		if o.Class == Convex {
			excess = s.H.Value(u) - s.H.Value(z)
		}
		vec.Sub(o.pool, u, u, z)
		o.slackSum += math.Abs(excess - vec.Dot(o.pool, y, u))
		o.primalRatio = max(o.primalRatio, ratio(vec.Norm(o.pool, u), size))
	}
}

// relativeDual returns ‖r‖, relative to the largest of its parts so far.
func (o *optimality) relativeDual() float64 {
	o.measureDual()
	return ratio(o.dualNorm, o.pull)
}

// dual returns r.
func (o *optimality) dual() []float64 {
	o.measureDual()
	return o.residual[:o.Size]
}

func (o *optimality) measureDual() {
	if o.haveDual {
		return
	}
	o.haveDual = true
	if o.residual == nil {
		o.residual = o.vector()
	}
	r := o.residual[:o.Size]
	if o.pull == 0 {
		o.gradient(r, o.x0)
		o.pull = usable(vec.Norm(o.pool, r), 0)
	}
	o.gradient(r, o.it.X)
	o.pull = max(o.pull, vec.Norm(o.pool, r))
	if w := o.it.ProxDual; w != nil {
		vec.Add(o.pool, r, r, w)
		o.pull = max(o.pull, vec.Norm(o.pool, w))
	}
	for i, s := range o.Splits {
		o.pull = max(o.pull, vec.Norm(o.pool, o.addAdjoint(r, 1, s.K, o.it.Y[i])))
	}
	o.dualNorm = vec.Norm(o.pool, r)
}

// estimate returns slack + ‖r‖·R. For a convex problem that bounds the error of
// the objective if a solution lies within R, which we take to be the size of x.
func (o *optimality) estimate() float64 {
	o.measureDual()
	return o.slack() + o.dualNorm*max(vec.Norm(o.pool, o.it.X), o.radius)
}
