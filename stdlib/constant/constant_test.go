package constant

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"gonum.org/v1/gonum/stat"
)

var (
	library = stdlibtest.Entries(Entries())
	number  = stdlibtest.Number
	ints    = stdlibtest.Ints
	given   = stdlibtest.Constant
)

func value(t *testing.T, name string, args stdlib.Args) *array.Array {
	t.Helper()
	return library.Value(t, &stdlibtest.Builder{}, name, args)
}

func shaped(data []float64, shape ...int) *array.Array {
	return &array.Array{Type: array.Real(shape...), Data: data}
}

func TestValues(t *testing.T) {
	e := math.Exp(-0.5)
	edge, middle := e/(1+2*e), 1/(1+2*e)
	complexOne := given(&array.Array{Type: array.Type{Shape: []int{2}, Complex: true}, Data: []float64{1, 0.1, 2, -0.1}})
	for _, c := range []struct {
		name string
		args stdlib.Args
		want *array.Array
	}{
		{"zeros", stdlib.Args{"shape": number(2)}, array.Vector(0, 0)},
		{"ones", stdlib.Args{"shape": ints(1, 2)}, shaped([]float64{1, 1}, 1, 2)},
		{"eye", stdlib.Args{"n": number(2)}, shaped([]float64{1, 0, 0, 1}, 2, 2)},
		{"linspace", stdlib.Args{"start": number(1), "stop": number(-1), "n": number(5)}, array.Vector(1, 0.5, 0, -0.5, -1)},
		{"linspace", stdlib.Args{"start": number(3), "stop": number(4), "n": number(1)}, array.Vector(3)},
		{"linspace", stdlib.Args{"start": number(0), "stop": number(180), "n": number(3), "endpoint": false}, array.Vector(0, 60, 120)},
		{"shape", stdlib.Args{"u": stdlibtest.Unknown(array.New(array.Real(2, 3)))}, array.Vector(2, 3)},
		{"gaussian", stdlib.Args{"size": number(3), "sigma": number(1), "dims": number(1)}, array.Vector(edge, middle, edge)},
		{"gaussian", stdlib.Args{"size": number(2), "sigma": number(1e-200)}, shaped([]float64{0.25, 0.25, 0.25, 0.25}, 2, 2)},
		{"gaussian", stdlib.Args{"size": ints(3, 3), "sigma": stdlibtest.List(1e-3, 1)}, shaped([]float64{0, 0, 0, edge, middle, edge, 0, 0, 0}, 3, 3)},
		{"gray", stdlib.Args{"u": given(shaped([]float64{1, 1, 1, 1, 0, 0}, 2, 1, 3))}, shaped([]float64{1, 0.299}, 2, 1)},
		{"gray", stdlib.Args{"u": given(shaped([]float64{1, 2, 3}, 1, 3))}, shaped([]float64{1, 2, 3}, 1, 3)},
		{"psnr", stdlib.Args{"u": stdlibtest.List(0.1, 0.9), "ref": ints(0, 1)}, array.Scalar(20)},
		{"psnr", stdlib.Args{"u": ints(1, 2), "ref": complexOne, "peak": number(10)}, array.Scalar(40)},
		{"psnr", stdlib.Args{"u": ints(1, 2), "ref": ints(1, 2)}, array.Scalar(math.Inf(1))},
		{"poisson", stdlib.Args{"u": ints(0, 0)}, array.Vector(0, 0)},
	} {
		got := value(t, c.name, c.args)
		near := func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-13 }
		if !got.Equal(c.want.Type) || !slices.EqualFunc(got.Data, c.want.Data, near) {
			t.Errorf("%s is %v, want %v", c.name, got.Data, c.want.Data)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		name          string
		args          stdlib.Args
		param, phrase string
	}{
		{"zeros", stdlib.Args{"shape": ints(1<<30, 1<<30, 16)}, "shape", "2^31"},
		{"randn", stdlib.Args{"shape": number(0)}, "shape", "at least 1"},
		{"phantom", stdlib.Args{"n": number(1e5)}, "n", "2^31"},
		{"gaussian", stdlib.Args{"size": number(2000), "dims": number(3)}, "size", "2^31"},
		{"gaussian", stdlib.Args{"size": number(1), "dims": number(1e9)}, "dims", "at most"},
		{"gaussian", stdlib.Args{"size": number(3), "sigma": number(0)}, "sigma", "positive"},
		{"linspace", stdlib.Args{"start": number(0), "stop": number(math.Inf(1)), "n": number(2)}, "stop", "finite"},
		{"shape", stdlib.Args{"u": number(1)}, "u", "scalar"},
		{"poisson", stdlib.Args{"u": ints(1, -1)}, "u", "-1"},
		{"poisson", stdlib.Args{"u": number(math.NaN())}, "u", "NaN"},
		{"gray", stdlib.Args{"u": ints(1, 2, 3)}, "u", "image"},
		{"psnr", stdlib.Args{"u": ints(1), "ref": ints(1, 2)}, "ref", "one shape"},
		{"ssim", stdlib.Args{"u": ints(1, 2), "ref": ints(1, 2)}, "u", "at least 7"},
	} {
		library.Refuses(t, c.name, c.args, c.param, c.phrase)
	}
}

func TestPhantom(t *testing.T) {
	const n = 201
	image := value(t, "phantom", stdlib.Args{"n": number(n)}).Data
	if slices.Min(image) != 0 || slices.Max(image) != 1 {
		t.Errorf("the values span [%g, %g]", slices.Min(image), slices.Max(image))
	}
	// The skull, the brain, the large upper spot, and the tops of the tilted ventricles.
	for _, c := range []struct{ x, y, want float64 }{{0, 0.9, 1}, {0, 0, 0.2}, {0, 0.35, 0.3}, {0.3, 0.25, 0}, {-0.33, 0.35, 0}, {0.33, 0.35, 0.2}} {
		if got := image[int(math.Round(100-100*c.y))*n+int(math.Round(100+100*c.x))]; got != c.want {
			t.Errorf("at (%g, %g) the value is %g, want %g", c.x, c.y, got, c.want)
		}
	}
}

func TestSSIMWindowByWindow(t *testing.T) {
	const rows, cols = 9, 11
	r := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][]int{{rows, cols}, {rows, cols, 3}} {
		u, ref := stdlibtest.Random(r, array.Real(shape...)), stdlibtest.Random(r, array.Real(shape...))
		vec.Add(nil, u.Data, u.Data, ref.Data)
		channels := u.Size() / (rows * cols)
		var scores []float64
		for start := range u.Size() {
			if pixel := start / channels; pixel/cols+7 > rows || pixel%cols+7 > cols {
				continue
			}
			var x, y []float64
			for j := range 49 {
				i := start + (j/7*cols+j%7)*channels
				x, y = append(x, u.Data[i]), append(y, ref.Data[i])
			}
			mx, vx := stat.MeanVariance(x, nil)
			my, vy := stat.MeanVariance(y, nil)
			scores = append(scores, (2*mx*my+4e-4)*(2*stat.Covariance(x, y, nil)+36e-4)/((mx*mx+my*my+4e-4)*(vx+vy+36e-4)))
		}
		got := value(t, "ssim", stdlib.Args{"u": given(u), "ref": given(ref), "peak": number(2)}).Data[0]
		if want := stat.Mean(scores, nil); math.Abs(got-want) > 1e-13 {
			t.Errorf("ssim of %v is %g, want %g", shape, got, want)
		}
	}
}
