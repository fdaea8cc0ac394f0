package function

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/operator"
)

var _ = register(stdlib.Entry{
	Signature: "schatten(H, p=1)",
	Formula:   "Σ over pixels of the ℓp norm of the singular values",
	Help: "The mixed Schatten norm (Lefkimmiatis, Ward and Unser, 2013); schatten(hessian(x)) favours images that " +
		"are linear in pieces. The last axis packs a symmetric 2×2 matrix as (xx, xy, yy), or a 3×3 one as " +
		"(xx, xy, xz, yy, yz, zz). p is from 1 to inf.",
	Examples: []string{
		"schatten(u)", "schatten(hessian(u))", "schatten(hessian(u), p=1.5)", "schatten(hessian(u), p=2)",
		"schatten(hessian(u), p=4)", "schatten(hessian(u), p=inf)",
	},
	Build: func(c *stdlib.Call) stdlib.Value {
		h, p, order := c.Expr("H"), c.Pool(), c.Float("p")
		t := h.Type()
		if !(order >= 1) {
			c.Fail("p", "p must be from 1 to inf, but is %g", order)
		}
		if t.Rank() == 0 || !slices.Contains([]int{1, 3, 6}, t.Shape[t.Rank()-1]) {
			c.Fail("H", "the last axis of H must have length 3 or 6, for a symmetric 2×2 or 3×3 matrix, but H is %s; "+
				"hessian(x) gives that form", stdlib.Describe(h))
		}
		packed := t.Shape[t.Rank()-1]
		if packed == 1 {
			return c.Function(Absolutes(p, t, one), h)
		}
		// An entry off the diagonal counts twice, so √2 makes the coordinates orthonormal.
		layout := packing(packed/3 + 1)
		weights := array.New(array.Real(t.Shape...))
		for i := range weights.Data {
			weights.Data[i] = layout[i%packed].weight
		}
		h = c.Linear(operator.Multiply(p, t, weights), h)
		if order == 2 {
			return c.Function(mixedNorm(p, t, []int{t.Rank() - 1}), h)
		}
		return c.Function(schatten(p, t, order), h)
	},
})

// schattenPass carries a pass over the pixels to the pool's workers.
type schattenPass struct {
	dst, src []float64
	pixels   []pixelSpectrum // one for each worker
	length   int             // of a pixel
	norm     lpNorm
	edit     func(n lpNorm, a triple, t float64) triple
	step     float64
}

// schatten returns the norm on matrices that are packed in orthonormal coordinates.
func schatten(p *pool.Pool, t array.Type, order float64) *stdlib.Function {
	const grain = 256
	packed := t.Shape[t.Rank()-1]
	count := t.Size() / packed
	base := schattenPass{length: packed * t.Width(), norm: newLpNorm(order)}
	on := func(dst, src []float64) schattenPass {
		for len(base.pixels) < p.Threads() {
			base.pixels = append(base.pixels, newPixelSpectrum(packed/3+1, t.Complex))
		}
		o := base
		o.dst, o.src = dst, src
		return o
	}
	var space scratch
	norms := func(u []float64, norm lpNorm) []float64 {
		o := on(space.sized(count), u)
		o.norm = norm
		pool.ForWorker(p, count, grain, o, schattenPass.norms)
		return o.dst
	}
	apply := func(dst, u []float64, step float64, edit func(lpNorm, triple, float64) triple) {
		o := on(dst, u)
		o.edit, o.step = edit, step
		pool.ForWorker(p, count, grain, o, schattenPass.apply)
	}
	f := convex("schatten", t)
	f.Key = key(f.Name, order)
	f.Value = func(u []float64) float64 { return vec.Sum(p, norms(u, base.norm)) }
	f.Gradient = func(dst, u []float64) { apply(dst, u, 0, lpNorm.gradient) }
	f.Prox = func(dst, v []float64, t float64) { apply(dst, v, t, lpNorm.prox) }
	f.ProjectDual = func(y []float64) { apply(y, y, 1, lpNorm.projectDual) }
	setDualNorm(f, func(y []float64) float64 { return vec.MaxAbs(p, norms(y, base.norm.dual())) })
	return f
}

func (o schattenPass) norms(worker, lo, hi int) {
	for i := lo; i < hi; i++ {
		o.dst[i] = o.norm.value(o.pixels[worker].split(o.src[i*o.length : (i+1)*o.length]))
	}
}

func (o schattenPass) apply(worker, lo, hi int) {
	pixel := o.pixels[worker]
	for i := lo * o.length; i < hi*o.length; i += o.length {
		sizes := pixel.split(o.src[i : i+o.length])
		pixel.join(o.dst[i:i+o.length], o.edit(o.norm, sizes, o.step))
	}
}
