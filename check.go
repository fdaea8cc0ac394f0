package prox

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// CheckAdjoint tests that ⟨B u, r⟩ = ⟨u, Bᴴr⟩, to within rounding, on fixed
// pseudo-random arrays. An Apply that is not linear fails too.
func CheckAdjoint(o Operator) (err error) {
	defer guard(&err)
	if err := checkDefinition(o); err != nil {
		return err
	}
	return blame(o, dotTest(o.operator(), 4))
}

// CheckGradient tests f's Gradient against finite differences of its Value, and
// its claims of Convex and Lipschitz, on fixed pseudo-random arrays of the shape.
func CheckGradient(f Function, shape ...int) (err error) {
	defer guard(&err)
	if err := cmp.Or(checkDefinition(f), blame(f, checkShape("the shape", shape))); err != nil {
		return err
	}
	if f.Gradient == nil {
		return blame(f, errors.New("it has no Gradient to check"))
	}
	return blame(f, checkSmooth(f.on(array.Type{Shape: shape, Complex: f.Complex})))
}

// CheckProx tests that a Function's Prox, or a Set's Project, gives the minimum
// that defines it, on fixed pseudo-random arrays of the shape. It also tests the
// claim of Convex, and Conjugate.
func CheckProx(d Definition, shape ...int) (err error) {
	defer guard(&err)
	if err := checkDefinition(d); err != nil {
		return err
	}
	if err := checkShape("the shape", shape); err != nil {
		return blame(d, err)
	}
	if p, ok := d.(interface{ proximable([]int) *stdlib.Function }); ok {
		if f := p.proximable(shape); f.Prox != nil {
			return blame(d, checkProximal(f))
		}
	}
	return blame(d, errors.New("it has no Prox to check"))
}

func (f Function) proximable(shape []int) *stdlib.Function {
	return f.on(array.Type{Shape: shape, Complex: f.Complex})
}

func (s Set) proximable(shape []int) *stdlib.Function {
	return s.on(array.Type{Shape: shape, Complex: s.Complex})
}

// noise is a source of fixed pseudo-random vectors.
type noise struct{ drawn uint64 }

func (r *noise) vector(n int, size float64) []float64 {
	r.drawn++
	v := linear.Noise(n, r.drawn)
	vec.Scale(nil, v, size, v)
	return v
}

// along returns u + a·d.
func along(u []float64, a float64, d []float64) []float64 {
	moved := make([]float64, len(u))
	vec.AddScaled(nil, moved, u, a, d)
	return moved
}

// stored returns the n values that the named callback stores, given src.
func stored(name string, n int, callback func(dst, src []float64), src []float64) ([]float64, error) {
	dst, lent := make([]float64, n), slices.Clone(src)
	callback(dst, lent)
	switch {
	case !slices.Equal(lent, src):
		return nil, fmt.Errorf("%s changes its input; it may write only to dst", name)
	case !vec.AllFinite(nil, dst):
		return nil, fmt.Errorf("%s gives NaN or an infinity for a finite input", name)
	}
	return dst, nil
}

func dotTest(k *stdlib.Operator, trials int) error {
	var random noise
	for range trials {
		u, r := random.vector(k.In.Len(), 1), random.vector(k.Out.Len(), 1)
		image, applyErr := stored("Apply", len(r), k.Apply, u)
		back, adjointErr := stored("Adjoint", len(u), k.Adjoint, r)
		if err := cmp.Or(applyErr, adjointErr); err != nil {
			return err
		}
		forward, backward := vec.Dot(nil, image, r), vec.Dot(nil, u, back)
		size := vec.Norm(nil, image)*vec.Norm(nil, r) + vec.Norm(nil, u)*vec.Norm(nil, back)
		if !(math.Abs(forward-backward) <= 1e-12*size) {
			return fmt.Errorf("its Adjoint is not the adjoint of its Apply: for random u and r, ⟨Apply u, r⟩ is %.13g but "+
				"⟨u, Adjoint r⟩ is %.13g; check the edges, the scale and any conjugate, and that both are linear and in float64", forward, backward)
		}
	}
	return nil
}

func checkSmooth(f *stdlib.Function) error {
	var random noise
	n, tried := f.In.Len(), 0
	findDomain(f)
	centre := make([]float64, n)
	if f.Interior != nil {
		f.Interior(centre)
	}
	for _, size := range []float64{0.01, 0.1, 0.3, 1, 3, 10} {
		for range 4 {
			u, z := along(centre, 1, random.vector(n, size)), along(centre, 1, random.vector(n, size))
			if !isFinite(f.Value(u)) || !isFinite(f.Value(z)) {
				continue
			}
			tried++
			if err := checkSlope(f, u, z); err != nil {
				return err
			}
		}
	}
	if tried == 0 {
		return errors.New("its Value is not finite at any of the points tried, so nothing could be checked")
	}
	// Across a kink, the change of the gradient does not shrink with the distance.
	d, ahead, behind := random.vector(n, 1), make([]float64, n), make([]float64, n)
	change := func(h float64) float64 {
		f.Gradient(ahead, along(centre, h, d))
		f.Gradient(behind, along(centre, -h, d))
		return vec.Norm(nil, along(ahead, -1, behind))
	}
	if wide := change(1e-10); change(1e-14) > max(wide/2, 1e-8*vec.Norm(nil, ahead)) {
		return errors.New("its Gradient jumps, so it has a kink; leave Gradient out, and give Prox")
	}
	return nil
}

// checkSlope checks the gradient at u, on the line to z.
func checkSlope(f *stdlib.Function, u, z []float64) error {
	g, err := stored("Gradient", len(u), f.Gradient, u)
	if err != nil {
		return err
	}
	d := along(z, -1, u)
	value, slope, size := f.Value(u), vec.Dot(nil, g, d), vec.DotAbs(nil, g, d)
	var measured float64
	if !slices.ContainsFunc([]float64{1e-7, 1e-3, 1e-5}, func(h float64) bool {
		measured = (f.Value(along(u, h, d)) - f.Value(along(u, -h, d))) / (2 * h)
		return math.Abs(measured-slope) <= 1e-6*size+1e-14*(1+math.Abs(value))/h
	}) {
		return fmt.Errorf("its Gradient does not match its Value: along a random line it gives the slope %.8g, but finite differences give %.8g", slope, measured)
	}
	if below := value + slope - f.Value(z); f.Convex && below > 1e-9*(1+math.Abs(value)+size) {
		return fmt.Errorf("it is marked Convex, but its Value lies %.3g below a tangent", below)
	}
	// Power iteration turns d towards the largest curvature.
	step := 1e-4 * vec.Norm(nil, d)
	for range 8 {
		if z = along(u, step/vec.Norm(nil, d), d); !vec.AllFinite(nil, z) || !isFinite(f.Value(z)) {
			break
		}
		f.Gradient(d, z)
		vec.Sub(nil, d, d, g)
		if change := vec.Norm(nil, d); change > f.Lipschitz*step*(1+1e-6)+1e-12*vec.Norm(nil, g) {
			return fmt.Errorf("its Lipschitz is %g, but its Gradient changes at the rate %.6g", f.Lipschitz, change/step)
		}
	}
	return nil
}

func checkProximal(f *stdlib.Function) error {
	var random noise
	for _, size := range []float64{1, 0.001, 0.1, 0.3, 3, 10, 100} {
		for _, t := range []float64{1, 0.03, 0.4, 7} {
			if err := checkProxAt(f, random.vector(f.In.Len(), size), t, &random); err != nil {
				return err
			}
		}
	}
	if f.Conjugate == nil {
		return nil
	}
	return checkConjugateBound(f)
}

// checkProxAt compares the prox at v with rival points. Most are proxes too, and
// so lie in the domain and on the kinks where a minimum would.
func checkProxAt(f *stdlib.Function, v []float64, t float64, random *noise) error {
	name, n := "Prox", len(v)
	if f.Violation != nil {
		name = "Project"
	}
	x, err := stored(name, n, func(dst, v []float64) { f.Prox(dst, v, t) }, v)
	if err != nil {
		return err
	}
	value, move := f.Value(x), along(v, -1, x)
	if !isFinite(value) && f.Violation != nil {
		return errors.New("its Project moves a point that it has already projected")
	} else if !isFinite(value) {
		return fmt.Errorf("its Value is %g at a point that its Prox gave", value)
	}
	reach := vec.Norm(nil, v) + vec.Norm(nil, x)
	cost, rounding := value+vec.SumSquares(nil, move)/(2*t), 1e-10*(math.Abs(value)+reach*reach/t)

	proxOf := func(v []float64, t float64) []float64 {
		z := make([]float64, n)
		f.Prox(z, v, t)
		return z
	}
	var rivals [][]float64
	for _, a := range []float64{1e-4, 1e-3, 0.01, 0.1, 0.5, 0.99} {
		d := random.vector(n, reach/math.Sqrt(float64(n)))
		for _, a := range []float64{a, -a} {
			rivals = append(rivals, proxOf(v, t*(1+a)), proxOf(along(v, a, d), t), proxOf(along(x, a, d), t), proxOf(along(v, a, v), t))
			if f.Violation == nil {
				rivals = append(rivals, along(x, a, d), along(x, a, move))
			}
		}
	}
	for _, z := range rivals {
		if rival := f.Value(z) + vec.SquaredDistance(nil, z, v)/(2*t); rival < cost-rounding && f.Violation != nil {
			return fmt.Errorf("its Project does not give the nearest point: it moves a point by %.10g, but a member is %.10g away",
				vec.Norm(nil, move), math.Sqrt(2*t*rival))
		} else if rival < cost-rounding {
			return fmt.Errorf("its Prox does not minimise f(x) + ‖x − v‖²/(2t): for t = %g it reaches %.10g, but another point has %.10g", t, cost, rival)
		}
	}

	// For a convex f, y is a subgradient at x, and f*(y) = ⟨y, x⟩ − f(x).
	y := along(make([]float64, n), 1/t, move)
	conjugate := vec.Dot(nil, y, x) - value
	for _, z := range rivals {
		if f.Convex && f.Value(z) < vec.Dot(nil, y, z)-conjugate-1e3*rounding {
			return fmt.Errorf("it is marked Convex, but it is not, or its %s is wrong: a point lies beyond the tangent at a result", name)
		}
	}
	// Shrinking y undoes the rounding in v − x.
	if vec.Scale(nil, y, 1-1e-10, y); f.Conjugate != nil && !(math.Abs(f.Conjugate(y)-conjugate) <= 1e3*rounding) {
		return fmt.Errorf("its Conjugate is %.10g where its Value and Prox make it %.10g", f.Conjugate(y), conjugate)
	}
	return nil
}

// checkConjugateBound looks for a breach of f*(y) ≥ ⟨y, x⟩ − f(x): at a
// subgradient y at x, where that is tight, and far beyond, where f* may be infinite.
func checkConjugateBound(f *stdlib.Function) error {
	var random noise
	n := f.In.Len()
	x, y := make([]float64, n), make([]float64, n)
	for _, size := range []float64{1e-2, 1, 1e2, 1e4} {
		v := random.vector(n, size)
		f.Prox(x, v, 1)
		vec.Sub(nil, y, v, x)
		value := f.Value(x)
		for _, factor := range []float64{1, 1.01, 100} {
			vec.Scale(nil, y, factor, y)
			least := vec.Dot(nil, y, x) - value
			if got := f.Conjugate(y); got < least-1e-8*(1+math.Abs(value)+vec.DotAbs(nil, y, x)) {
				return fmt.Errorf("its Conjugate is %.10g at a y for which ⟨y, u⟩ − f(u) reaches %.10g; "+
					"check the formula, and return +Inf outside the domain", got, least)
			}
		}
	}
	return nil
}
