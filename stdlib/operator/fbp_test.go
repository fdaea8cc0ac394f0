package operator

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib"
)

// The sinogram is that of a tilted Gaussian, in closed form. Its level is wrong
// under a sampled ramp, and its shape under equal weights for uneven angles.
func TestFBPInvertsLineIntegrals(t *testing.T) {
	const rows, cols, detectors, a, b, tilt, x0, y0 = 72, 80, 108, 9.0, 5.0, 0.6, 4.0, -3.0
	r, scans := rand.New(rand.NewPCG(1, 1)), map[string][]float64{}
	for i := range 120 {
		f := float64(i) / 120
		scans["half turn"] = append(scans["half turn"], 180*f)
		scans["full turn"] = append(scans["full turn"], 360*f-77)
		scans["crowded"] = append(scans["crowded"], 180*f*f)
		scans["random"] = append(scans["random"], 720*r.Float64())
	}
	for name, angles := range scans {
		sinogram := tabulate(array.Real(len(angles), detectors), func(index []int) complex128 {
			theta := angles[index[0]] * math.Pi / 180
			sigma := math.Hypot(a*math.Cos(theta-tilt), b*math.Sin(theta-tilt))
			s := (float64(index[1]) - (detectors-1)/2.0 - x0*math.Cos(theta) - y0*math.Sin(theta)) / sigma
			return complex(math.Sqrt(2*math.Pi)*a*b/sigma*math.Exp(-s*s/2), 0)
		})
		for _, filter := range []string{"ramp", "shepp-logan", "cosine", "hamming", "hann"} {
			image := library.Value(t, &stdlibtest.Builder{}, "fbp", stdlib.Args{
				"sinogram": stdlibtest.Constant(sinogram), "angles": stdlibtest.List(angles...), "size": ints(rows, cols), "filter": filter,
			})
			worst := 0.0
			for i, v := range image.Data {
				x, y := float64(i%cols)-(cols-1)/2.0-x0, (rows-1)/2.0-float64(i/cols)-y0
				s, u := (x*math.Cos(tilt)+y*math.Sin(tilt))/a, (y*math.Cos(tilt)-x*math.Sin(tilt))/b
				worst = max(worst, math.Abs(v-math.Exp(-(s*s+u*u)/2)))
			}
			if !(worst < 0.025) {
				t.Errorf("%s, %s: off by %g of the peak", name, filter, worst)
			}
		}
	}
}

// One view at 0° of one row leaves π times the filter, whose taps are known.
func TestFBPFilterTaps(t *testing.T) {
	const detectors, centre = 201, 100
	ramp := func(k float64) float64 {
		if k == 0 {
			return 0.25
		}
		return -math.Abs(math.Mod(k, 2)) / (math.Pi * math.Pi * k * k)
	}
	// between is the band-limited ramp at half-integers.
	between := func(k float64) float64 {
		return math.Sin(math.Pi*k)/(2*math.Pi*k) - 1/(2*math.Pi*math.Pi*k*k)
	}
	impulse := array.New(array.Real(1, detectors))
	impulse.Data[centre] = 1
	for filter, tap := range map[string]func(k float64) float64{
		"ramp":        ramp,
		"shepp-logan": func(k float64) float64 { return 2 / (math.Pi * math.Pi * (1 - 4*k*k)) },
		"cosine":      func(k float64) float64 { return (between(k-0.5) + between(k+0.5)) / 2 },
		"hamming":     func(k float64) float64 { return 0.54*ramp(k) + 0.23*(ramp(k-1)+ramp(k+1)) },
		"hann":        func(k float64) float64 { return 0.5*ramp(k) + 0.25*(ramp(k-1)+ramp(k+1)) },
		"none":        func(k float64) float64 { return max(0, 1-math.Abs(k)) },
	} {
		row := library.Value(t, &stdlibtest.Builder{}, "fbp", stdlib.Args{
			"sinogram": stdlibtest.Constant(impulse), "angles": number(0), "size": ints(1, detectors), "filter": filter,
		})
		for i, v := range row.Data {
			if want := math.Pi * tap(float64(i-centre)); !(math.Abs(v-want) < 1e-5) {
				t.Fatalf("%s: tap %d is %g, want %g", filter, i-centre, v, want)
			}
		}
	}
}

func TestFBPActsOnSlicesAndParts(t *testing.T) {
	in, angles := array.Type{Shape: []int{3, 5, 12}, Complex: true}, ints(5, 170, 80, 260, 33)
	y := random(in, 1)
	for _, filter := range []string{"cosine", "none"} {
		plane := func(slice, part int) *array.Array {
			values := tabulate(array.Real(5, 12), func(index []int) complex128 {
				return complex(y.Data[2*((slice*5+index[0])*12+index[1])+part], 0)
			})
			args := stdlib.Args{"sinogram": stdlibtest.Constant(values), "angles": angles, "filter": filter}
			return library.Value(t, &stdlibtest.Builder{}, "fbp", args)
		}
		want := tabulate(in.WithShape(3, 8, 8), func(index []int) complex128 {
			return at(plane(index[0], 0), index[1:]...) + 1i*at(plane(index[0], 1), index[1:]...)
		})
		checkEntry(t, "fbp", stdlib.Args{"sinogram": stdlibtest.Unknown(y), "angles": angles, "filter": filter}, want)
	}
}
