package radon

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

var awkwardAngles = []float64{0, 90, 180, -90, 45, 135, 225, 315, 1e-9, 44.999999, 30, 60, 100.5, 170, 200, 250, 290, -13, 7777}

func evenAngles(n int) []float64 {
	angles := make([]float64, n)
	for i := range angles {
		angles[i] = 180 * float64(i) / float64(n)
	}
	return angles
}

func uniform(n int, seed uint64) []float64 {
	r, x := rand.New(rand.NewPCG(seed, 1)), make([]float64, n)
	for i := range x {
		x[i] = r.Float64()
	}
	return x
}

func forward(a *Projector, image []float64) []float64 {
	sinogram := slices.Repeat([]float64{math.NaN()}, len(a.Angles)*a.Detectors)
	a.Forward(sinogram, image, 1)
	return sinogram
}

func adjoint(a *Projector, sinogram []float64) []float64 {
	image := slices.Repeat([]float64{math.NaN()}, a.Rows*a.Cols)
	a.Adjoint(image, sinogram, 1)
	return image
}

func distance(x, y []float64) float64 {
	return math.Sqrt(vec.SquaredDistance(nil, x, y)) / vec.Norm(nil, y)
}

// geometries have full, short and long detectors, and lines beyond longestRun.
func geometries() []Geometry {
	var all []Geometry
	for _, s := range [][2]int{{1, 1}, {1, 9}, {7, 2}, {8, 8}, {16, 24}, {37, 53}, {3, 4500}, {4200, 2}} {
		full := Diagonal(s[0], s[1])
		for _, detectors := range []int{full, 1, full/2 + 1, full + 41} {
			all = append(all, Geometry{s[0], s[1], detectors, awkwardAngles})
		}
	}
	return all
}

// eachEntry visits the matrix by its definition: a pixel is shared among the
// detectors that its shadow overlaps.
func eachEntry(g Geometry, visit func(ray, pixel int, weight float64)) {
	for view, degrees := range g.Angles {
		sin, cos := math.Sincos(math.Mod(degrees, 360) * math.Pi / 180)
		width := max(math.Abs(sin), math.Abs(cos))
		for pixel := range g.Rows * g.Cols {
			x, y := float64(pixel%g.Cols)-float64(g.Cols-1)/2, float64(g.Rows-1)/2-float64(pixel/g.Cols)
			left := x*cos + y*sin + float64(g.Detectors)/2 - width/2
			for k := max(0, int(left)); k < g.Detectors && float64(k) < left+width; k++ {
				visit(view*g.Detectors+k, pixel, (min(left+width, float64(k+1))-max(left, float64(k)))/width)
			}
		}
	}
}

func TestMatchesTheDefinition(t *testing.T) {
	for _, g := range geometries() {
		u, y := uniform(g.Rows*g.Cols, 1), uniform(len(g.Angles)*g.Detectors, 2)
		wantForward, wantAdjoint := make([]float64, len(y)), make([]float64, len(u))
		eachEntry(g, func(ray, pixel int, weight float64) {
			wantForward[ray] += weight * u[pixel]
			wantAdjoint[pixel] += weight * y[ray]
		})
		for _, k := range supported() {
			a, what := New(nil, g), fmt.Sprintf("%s, %d×%d on %d detectors", k.name, g.Rows, g.Cols, g.Detectors)
			a.kernels = k
			// What one call leaves in the scratch space must not reach the next.
			adjoint(a, forward(a, slices.Repeat([]float64{math.NaN()}, len(u))))
			au, ay := forward(a, u), adjoint(a, y)
			if f, b := distance(au, wantForward), distance(ay, wantAdjoint); !(f < 1e-12 && b < 1e-12) {
				t.Errorf("%s: Forward is off by %g, and Adjoint by %g", what, f, b)
			}
			if left, right := vec.Dot(nil, au, y), vec.Dot(nil, u, ay); !(math.Abs(left-right) < 1e-12*left) {
				t.Errorf("%s: ⟨Au,y⟩ = %.17g, but ⟨u,Aᵀy⟩ = %.17g", what, left, right)
			}
		}
	}
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, k := range supported() {
		for trial := range 200 {
			width := []float64{1, math.Sqrt2 / 2, 1 - 0.29*r.Float64()}[trial%3]
			at := []uint64{0, unit - 1, r.Uint64N(unit), r.Uint64N(unit)}[trial%4]
			fast, twin := k.narrow, portable.narrow
			if trial%5 < 2 {
				fast, twin, width = k.wide, portable.wide, 1/width
			}
			n, shift := lanes*(1+r.IntN(longestRun/lanes)), 1+r.IntN(lanes)
			src, got := uniform(2*n+margin, 4), uniform(n+2*lanes+1, 5)
			want := slices.Clone(got)
			fast(got[shift:][:n], src, at, uint64(width*unit))
			twin(want[shift:][:n], src, at, uint64(width*unit))
			if !(distance(got, want) < 1e-15) {
				t.Fatalf("%s differs for %d cells of width %g from %#x", k.name, n, width, at)
			}
		}
	}
}

func TestEveryPixelKeepsItsMass(t *testing.T) {
	for _, k := range supported() {
		a := New(nil, Geometry{9, 12, Diagonal(9, 12), slices.Concat(awkwardAngles, evenAngles(50))})
		a.kernels = k
		for pixel := range a.Rows * a.Cols {
			u := make([]float64, a.Rows*a.Cols)
			u[pixel] = 1
			sinogram := forward(a, u)
			for view := range slices.Chunk(sinogram, a.Detectors) {
				if mass := vec.Sum(nil, view); slices.Min(view) < 0 || !(math.Abs(mass-1) < 1e-13) {
					t.Fatalf("%s: pixel %d casts %v", k.name, pixel, view)
				}
			}
			if least := slices.Min(adjoint(a, sinogram)); least < 0 {
				t.Fatalf("%s: the adjoint gives %g", k.name, least)
			}
		}
	}
}

// ellipseError compares the transform of a tilted, off-centre ellipse with the
// lengths of its chords.
func ellipseError(rows, cols int) float64 {
	const samples = 8
	n := float64(rows)
	a, b, x0, y0, tilt := 0.33*n, 0.17*n, 0.12*n, -0.08*n, 0.5
	tiltSin, tiltCos := math.Sincos(tilt)
	image := make([]float64, rows*cols)
	for i := range rows * samples {
		for j := range cols * samples {
			x, y := (float64(j)+0.5)/samples-float64(cols)/2-x0, n/2-(float64(i)+0.5)/samples-y0
			if s, t := (x*tiltCos+y*tiltSin)/a, (y*tiltCos-x*tiltSin)/b; s*s+t*t <= 1 {
				image[i/samples*cols+j/samples] += 1.0 / (samples * samples)
			}
		}
	}
	g := Geometry{rows, cols, Diagonal(rows, cols), awkwardAngles}
	var chords []float64
	for _, degrees := range g.Angles {
		theta := degrees * math.Pi / 180
		reach := math.Hypot(a*math.Cos(theta-tilt), b*math.Sin(theta-tilt))
		for k := range g.Detectors {
			s := float64(k) - float64(g.Detectors-1)/2 - x0*math.Cos(theta) - y0*math.Sin(theta)
			chords = append(chords, 2*a*b/(reach*reach)*math.Sqrt(max(0, reach*reach-s*s)))
		}
	}
	return distance(forward(New(nil, g), image), chords)
}

func TestConvergesToLineIntegrals(t *testing.T) {
	previous := 0.1
	for _, rows := range []int{32, 64, 128, 256} {
		err := ellipseError(rows, rows*5/4)
		t.Logf("%d rows: %.2g", rows, err)
		if !(err < 0.65*previous) {
			t.Errorf("the error with %d rows is %g, after %g with half as many", rows, err, previous)
		}
		previous = err
	}
}

func TestNormIsSafeAndTight(t *testing.T) {
	for _, g := range []Geometry{
		{1, 1, 2, []float64{45}}, {40, 40, 57, evenAngles(30)}, {12, 50, 52, awkwardAngles},
		{30, 30, 5, []float64{0, 20}}, {30, 30, 43, []float64{40}}, {30, 20, 1, evenAngles(9)},
	} {
		a, u, gain := New(nil, g), uniform(g.Rows*g.Cols, 6), 0.0
		for range 300 {
			vec.Scale(nil, u, 1/vec.Norm(nil, u), u)
			y := forward(a, u)
			u, gain = adjoint(a, y), vec.Norm(nil, y)
		}
		if bound := a.Norm(); !(gain <= bound && bound < 1.05*gain) {
			t.Errorf("%+v: the bound is %g for a norm of %g", g, bound, gain)
		}
	}
}

func TestThreadsGiveTheSameBits(t *testing.T) {
	p := pool.New(0)
	defer p.Stop()
	g := Geometry{150, 131, 190, awkwardAngles}
	u, y := uniform(g.Rows*g.Cols, 7), uniform(len(g.Angles)*g.Detectors, 8)
	serial, shared := New(nil, g), New(p, g)
	if !slices.Equal(forward(serial, u), forward(shared, u)) || !slices.Equal(adjoint(serial, y), adjoint(shared, y)) {
		t.Error("the result depends on the number of threads")
	}
}

func TestSideUndoesDiagonal(t *testing.T) {
	for n := 1; n < 50000; n++ {
		if side := Side(Diagonal(n, n)); side != n {
			t.Fatalf("the side %d comes back as %d", n, side)
		}
	}
}

func TestWeights(t *testing.T) {
	for _, c := range []struct{ angles, degrees []float64 }{
		{[]float64{33}, []float64{180}},
		{[]float64{0, 60, 120}, []float64{60, 60, 60}},
		{[]float64{100, 0, -140}, []float64{70, 60, 50}},
		{[]float64{0, 90, 180, 270, 360 - 1e-9}, []float64{30, 45, 30, 45, 30}},
		{[]float64{-10, 0, 10, 20}, []float64{10, 10, 10, 10}},
	} {
		got := Weights(c.angles)
		if vec.Scale(nil, got, 180/math.Pi, got); !(distance(got, c.degrees) < 1e-9) {
			t.Errorf("%v: got %v, want %v", c.angles, got, c.degrees)
		}
	}
}

func BenchmarkProjector(b *testing.B) {
	for _, size := range [][2]int{{256, 60}, {1024, 360}} {
		n := size[0]
		g := Geometry{n, n, Diagonal(n, n), evenAngles(size[1])}
		u, y := uniform(n*n, 1), uniform(size[1]*g.Detectors, 2)
		for _, k := range supported() {
			p := pool.New(0)
			a := New(p, g)
			a.kernels = k
			for _, c := range []struct {
				name     string
				pass     func(dst, src []float64, stride int)
				dst, src []float64
			}{{"Forward", a.Forward, slices.Clone(y), u}, {"Adjoint", a.Adjoint, slices.Clone(u), y}} {
				b.Run(fmt.Sprintf("%d/%s/%s", n, k.name, c.name), func(b *testing.B) {
					for b.Loop() {
						c.pass(c.dst, c.src, 1)
					}
				})
			}
			p.Stop()
		}
	}
}
