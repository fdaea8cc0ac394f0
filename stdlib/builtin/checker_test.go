package builtin_test

import (
	"flag"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/prox/prox/internal/vec"
)

var inf = math.Inf(1)

var seed = flag.Uint64("seed", 1, "choose other random points")

// fault is a property that some part lacks.
type fault struct{ where, property, detail string }

func (f fault) String() string { return fmt.Sprintf("%s: %s: %s", f.where, f.property, f.detail) }

// keys holds, for each key and type that was checked, the part's results at a
// fixed point.
type keys map[string][]float64

// checker collects the faults of one part. Its random numbers depend only on
// the seed and on where the part came from.
type checker struct {
	where  string
	rng    *rand.Rand
	seen   keys
	faults []fault
}

func newChecker(where string, seen keys) *checker {
	hash := fnv.New64a()
	hash.Write([]byte(where))
	return &checker{where: where, rng: rand.New(rand.NewPCG(hash.Sum64(), *seed)), seen: seen}
}

func (c *checker) fail(property, format string, values ...any) {
	if !slices.ContainsFunc(c.faults, func(f fault) bool { return f.property == property }) {
		c.faults = append(c.faults, fault{c.where, property, fmt.Sprintf(format, values...)})
	}
}

// within adds a step to the place that faults name, and returns how to undo that.
func (c *checker) within(format string, values ...any) (leave func()) {
	outer := c.where
	c.where += ", " + fmt.Sprintf(format, values...)
	return func() { c.where = outer }
}

func (c *checker) catch() {
	if r := recover(); r != nil {
		c.fail("panic", "%v\n%s", r, debug.Stack())
	}
}

// known reports whether a part of this key and these types has been checked. If
// so, it must give the same results.
func (c *checker) known(key, types string, results func() []float64) bool {
	if key == "" {
		return false
	}
	got := results()
	want, found := c.seen[key+types]
	if found && !slices.EqualFunc(got, want, same) {
		c.fail("key", "two different parts have the key %q", key)
	}
	c.seen[key+types] = got
	return found
}

// fixed returns n numbers of both signs that are the same for every part.
func fixed(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 0.9 + 2*math.Sin(float64(1+2*i))
	}
	return x
}

// unwritten is a NaN that no arithmetic makes.
var unwritten = math.Float64frombits(0x7ff8_0000_dead_beef)

// call returns the n values that method stores. It checks that method writes
// them all without reading them, writes nothing beyond, and leaves its inputs alone.
func (c *checker) call(n int, method func(dst []float64), inputs ...[]float64) []float64 {
	const guard = 12345
	dst := slices.Repeat([]float64{unwritten}, n+1)
	dst[n] = guard
	before := slices.Concat(inputs...)
	method(dst[:n])
	for _, in := range inputs {
		if !slices.EqualFunc(in, before[:len(in)], same) {
			c.fail("inputs", "a method changes its input")
		}
		before = before[len(in):]
	}
	if dst[n] != guard || slices.ContainsFunc(dst, func(x float64) bool { return math.Float64bits(x) == math.Float64bits(unwritten) }) {
		c.fail("overwrite", "a method must write all of dst and nothing else, but leaves %v", dst)
	}
	return dst[:n:n]
}

// quiet checks that methods, once they have run, allocate nothing.
func (c *checker) quiet(methods func()) {
	if testing.AllocsPerRun(3, methods) > 0 {
		c.fail("allocation", "a method allocates after its first call")
	}
}

// withNonFinite calls methods on NaN and infinities. Any result will do.
func (c *checker) withNonFinite(n int, methods func(u []float64)) {
	for _, bad := range []float64{math.NaN(), inf, -inf} {
		u := c.normal(n, 1)
		u[c.rng.IntN(n)] = bad
		methods(u)
		methods(slices.Repeat([]float64{bad}, n))
	}
}

func (c *checker) normal(n int, scale float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = scale * c.rng.NormFloat64()
	}
	return x
}

func (c *checker) uniform(n int, lo, hi float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = lo + (hi-lo)*c.rng.Float64()
	}
	return x
}

// ties returns values among 0, ±scale and ±2·scale.
func (c *checker) ties(n int, scale float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = scale * float64(c.rng.IntN(5)-2)
	}
	return x
}

// sample is a point, and the size of its elements.
type sample struct {
	u     []float64
	scale float64
}

func (c *checker) samples(n int) []sample {
	all := []sample{
		{make([]float64, n), 1}, {slices.Repeat([]float64{1}, n), 1}, {c.ties(n, 1), 1},
		{c.normal(n, 0.3), 1}, {c.normal(n, 3), 1},
	}
	for _, scale := range []float64{1e-150, 1e-6, 1e6, 1e150} {
		all = append(all, sample{c.normal(n, scale), scale})
	}
	return append(all, sample{c.ties(n, 1e-150), 1e-150}, sample{c.ties(n, 1e150), 1e150})
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func finite(x ...float64) bool { return vec.AllFinite(nil, x) }

// near reports whether a and b differ by at most tolerance, relative to the
// larger of them and size.
func near(a, b, tolerance, size float64) bool {
	return a == b || finite(a, b) && math.Abs(a-b) <= tolerance*max(math.Abs(a), math.Abs(b), size)
}

func allNear(a, b []float64, tolerance, size float64) bool {
	size = max(size, largest(a), largest(b))
	return slices.EqualFunc(a, b, func(x, y float64) bool { return near(x, y, tolerance, size) })
}

func largest(x []float64) float64 { return vec.MaxAbs(nil, x) }

func norm(x []float64) float64 { return vec.Norm(nil, x) }

func dot(x, y []float64) float64 { return vec.Dot(nil, x, y) }

// mix returns a·x + b·y.
func mix(a float64, x []float64, b float64, y []float64) []float64 {
	sum := make([]float64, len(x))
	for i := range sum {
		sum[i] = a*x[i] + b*y[i]
	}
	return sum
}

func times(a float64, x []float64) []float64 {
	product := make([]float64, len(x))
	vec.Scale(nil, product, a, x)
	return product
}

func minus(x, y []float64) []float64 { return mix(1, x, -1, y) }

// slopeMatches reports whether central differences of f at u, along a random
// direction, agree with gradient. The shorter steps stay clear of a kink or a pole.
func (c *checker) slopeMatches(f func([]float64) float64, u, gradient []float64) bool {
	d := c.normal(len(u), 1)
	for _, h := range []float64{1e-5, 1e-7, 1e-9} {
		// A short step is only as good as its rounding, so it needs a steep slope.
		if h < 1e-7 && largest(gradient) < 1e3 {
			break
		}
		ahead, behind := f(mix(1, u, h, d)), f(mix(1, u, -h, d))
		rounding := 1e-8 * (1 + math.Abs(ahead)) / h
		if !finite(ahead, behind) || near((ahead-behind)/(2*h), dot(gradient, d), 1e-6, vec.DotAbs(nil, gradient, d)+rounding) {
			return true
		}
	}
	return false
}

// underTangent reports whether f(z) < f(u) + ⟨g, z − u⟩ by more than rounding.
func underTangent(fz, fu float64, g, z, u []float64) bool {
	size := math.Abs(fz) + math.Abs(fu) + norm(g)*(norm(z)+norm(u))
	return finite(size) && fz < fu+dot(g, minus(z, u))-1e-9*size-tiny
}

// tiny is where underflow takes away the digits that the checks compare.
const tiny = 1e-305

// jumps reports whether gradient is discontinuous at u: its change across u does
// not shrink with the distance.
func (c *checker) jumps(gradient func([]float64) []float64, u []float64) bool {
	d := c.normal(len(u), 1)
	change := func(h float64) float64 { return norm(minus(gradient(mix(1, u, h, d)), gradient(mix(1, u, -h, d)))) }
	across := change(1e-13)
	return across > 1e-6*(1+norm(gradient(u))) && across > change(1e-8)/2
}
