package function

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// groups is the spectrum of the ℓ2 norms of disjoint groups that cover an array.
// The array is a list of runs of width values. Group g holds the runs
// member[start[g]:start[g+1]] or, without such a list, run g of each plane.
type groups struct {
	count, planes, width int
	start, member        []int32
	before, after        scratch
}

// groupsAlong groups the elements of t that differ only on the sorted axes. It
// also returns the shape of the array of groups.
func groupsAlong(t array.Type, axes []int) (*groups, []int) {
	var outer []int
	spread := slices.Clone(t.Shape)
	for axis, n := range t.Shape {
		if slices.Contains(axes, axis) {
			spread[axis] = 1
		} else {
			outer = append(outer, n)
		}
	}
	g := &groups{count: array.Real(outer...).Size(), planes: 1, width: t.Width()}
	lo, hi := 0, t.Rank()
	for ; lo < hi && spread[lo] == 1; lo++ {
		g.planes *= t.Shape[lo]
	}
	for ; lo < hi && spread[hi-1] == 1; hi-- {
		g.width *= t.Shape[hi-1]
	}
	if slices.Equal(spread[lo:hi], t.Shape[lo:hi]) {
		return g, outer
	}
	return groupsLabelled(t, array.BroadcastIndex(spread, t.Shape), g.count), outer
}

// groupsLabelled puts element i of t in group labels[i], which is below count.
func groupsLabelled(t array.Type, labels []int32, count int) *groups {
	g := &groups{count: count, width: t.Width(), start: make([]int32, count+1), member: make([]int32, len(labels))}
	for _, label := range labels {
		g.start[label+1]++
	}
	for i := range count {
		g.start[i+1] += g.start[i]
	}
	next := slices.Clone(g.start)
	for i, label := range labels {
		g.member[next[label]] = int32(i)
		next[label]++
	}
	return g
}

// runs returns the number of runs in group i.
func (g *groups) runs(i int) int {
	if g.member == nil {
		return g.planes
	}
	return int(g.start[i+1] - g.start[i])
}

// run returns run k of group i in u.
func (g *groups) run(u []float64, i, k int) []float64 {
	at := k*g.count + i
	if g.member != nil {
		at = int(g.member[int(g.start[i])+k])
	}
	return u[at*g.width : (at+1)*g.width]
}

// realPlanes reports whether the layout is that of vec.GroupShrink.
func (g *groups) realPlanes() bool { return g.member == nil && g.width == 1 }

// groupPass carries a pass over the groups to the pool's workers.
type groupPass struct {
	*groups
	dst, src []float64
}

func (g *groups) each(p *pool.Pool, dst, src []float64, body func(o groupPass, lo, hi int)) {
	grain := max(pool.Grain*g.count/max(len(src), 1), 1)
	pool.For(p, g.count, grain, groupPass{g, dst, src}, body)
}

func (g *groups) Values(p *pool.Pool, u []float64) []float64 {
	norms := g.before.sized(g.count)
	g.each(p, norms, u, groupPass.norms)
	return norms
}

func (g *groups) Map(p *pool.Pool, dst, u []float64, edit func([]float64)) {
	edit(g.after.copyOf(p, g.Values(p, u)))
	g.each(p, dst, u, groupPass.rescale)
}

func (o groupPass) norms(lo, hi int) {
	if o.realPlanes() && o.planes == 1 {
		for i := lo; i < hi; i++ {
			o.dst[i] = math.Abs(o.src[i])
		}
		return
	}
	squares := o.dst[lo:hi]
	clear(squares)
	if o.realPlanes() {
		for k := range o.planes {
			plane := o.src[k*o.count+lo:]
			vec.AddMul(nil, squares, squares, plane, plane)
		}
	} else {
		for i := lo; i < hi; i++ {
			for k := range o.runs(i) {
				for _, x := range o.run(o.src, i, k) {
					o.dst[i] += x * x
				}
			}
		}
	}
	for i, sum := range squares {
		if sum > 0x1p-900 && sum <= math.MaxFloat64 {
			squares[i] = math.Sqrt(sum)
		} else {
			squares[i] = o.extremeNorm(lo + i)
		}
	}
}

// extremeNorm returns the norm of a group whose squares underflow or overflow.
func (o *groupPass) extremeNorm(i int) float64 {
	norm := 0.0
	for k := range o.runs(i) {
		for _, x := range o.run(o.src, i, k) {
			if x != 0 {
				norm = math.Hypot(norm, x)
			}
		}
	}
	return norm
}

func (o groupPass) rescale(lo, hi int) {
	if o.realPlanes() && o.planes == 1 {
		for i := lo; i < hi; i++ {
			o.dst[i] = o.after[i] * math.Copysign(1, o.src[i])
		}
		return
	}
	for i := lo; i < hi; i++ {
		if o.before[i] == 0 || !o.realPlanes() {
			o.rescaleGroup(i)
			continue
		}
		factor := o.after[i] / o.before[i]
		for at := i; at < len(o.src); at += o.count {
			o.dst[at] = factor * o.src[at]
		}
	}
}

func (o *groupPass) rescaleGroup(i int) {
	factor := ratio(o.after[i], o.before[i])
	for k := range o.runs(i) {
		dst := o.run(o.dst, i, k)
		for j, x := range o.run(o.src, i, k) {
			dst[j] = factor * x
		}
	}
	if o.before[i] == 0 {
		// A zero group has no direction, so any will do.
		o.run(o.dst, i, 0)[0] = o.after[i]
	}
}
