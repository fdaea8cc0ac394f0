package operator

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// alongAxis multiplies each line of u by the matrix with the elements f(row, col, n).
func alongAxis(u *array.Array, axis int, f func(k, j, n float64) complex128) *array.Array {
	n := u.Shape[axis]
	return tabulate(u.Type, func(index []int) (sum complex128) {
		for j := range n {
			sum += f(float64(index[axis]), float64(j), float64(n)) * at(u, with(index, axis, j)...)
		}
		return sum
	})
}

func TestFourierAndCosine(t *testing.T) {
	wave := func(k, j, n float64) complex128 { return cmplx.Rect(1/math.Sqrt(n), -2*math.Pi*j*k/n) }
	cos := func(k, j, n float64) complex128 {
		return complex(math.Sqrt(min(1+k, 2)/n)*math.Cos(math.Pi*(j+0.5)*k/n), 0)
	}
	for name, matrix := range map[string]func(k, j, n float64) complex128{
		"fft": wave, "ifft": func(k, j, n float64) complex128 { return wave(-k, j, n) },
		"dct": cos, "idct": func(k, j, n float64) complex128 { return cos(j, k, n) },
	} {
		for _, in := range smallTypes() {
			u, out := unknown(in), array.Type{Shape: in.Shape, Complex: in.Complex || strings.HasSuffix(name, "fft")}
			for _, axes := range axisChoices(in) {
				want := tabulate(out, func(i []int) complex128 { return at(u.Value, i...) })
				for _, axis := range axes {
					want = alongAxis(want, axis, matrix)
				}
				checkEntry(t, name, stdlib.Args{"u": u, "axes": ints(axes...)}, want)
			}
		}
	}
}

func TestDaubechiesFilters(t *testing.T) {
	for n := 1; n <= 8; n++ {
		h := daubechies(n)
		check := func(what string, got, want float64) {
			if !(math.Abs(got-want) <= 1e-15) {
				t.Errorf("db%d: %s is off by %g", n, what, got-want)
			}
		}
		check("the sum", vec.Sum(nil, h), math.Sqrt2)
		for k := range n {
			check("an inner product", vec.Dot(nil, h[2*k:], h[:len(h)-2*k]), float64(max(0, 1-k)))
			moment := 0.0
			for j, v := range h {
				moment += float64(1-j%2*2) * math.Pow(float64(j)/float64(len(h)-1), float64(k)) * v
			}
			check("a moment", moment, 0)
		}
		if n > 1 && vec.SumSquares(nil, h[:n]) < 0.9 {
			t.Errorf("db%d is not of minimum phase: %v", n, h)
		}
	}
	s := math.Sqrt(3)
	db2 := array.Vector(1+s, 3+s, 3-s, 1-s)
	vec.Scale(nil, db2.Data, 1/math.Sqrt(32), db2.Data)
	checkClose(t, "db2", array.Vector(daubechies(2)...), db2)
}

func naiveWavelets(u *array.Array, h []float64, axes []int, levels int) *array.Array {
	corner := slices.Clone(u.Shape)
	for range levels {
		for _, axis := range axes {
			from, n := u, corner[axis]
			u = tabulate(u.Type, func(index []int) (sum complex128) {
				for a, i := range index {
					if i >= corner[a] {
						return at(from, index...)
					}
				}
				for j, weight := range h {
					if index[axis] >= n/2 {
						weight = math.Pow(-1, float64(j)) * h[len(h)-1-j]
					}
					sum += complex(weight, 0) * at(from, with(index, axis, continued("circular", 2*index[axis]+j+1-len(h)/2, n))...)
				}
				return sum
			})
		}
		for _, axis := range axes {
			corner[axis] /= 2
		}
	}
	return u
}

func TestWavelets(t *testing.T) {
	for _, c := range []struct {
		shape, axes []int
		most        int
	}{
		{[]int{1}, []int{0}, 0},
		{[]int{2}, []int{0}, 1},
		{[]int{24}, []int{0}, 3},
		{[]int{8, 20}, []int{0, 1}, 2},
		{[]int{4, 8, 3}, []int{0, 1}, 2},
		{[]int{3, 8, 17}, []int{1}, 3},
		{[]int{4, 4, 8}, []int{0, 1, 2}, 2},
		{[]int{66, 70}, []int{0, 1}, 1},
	} {
		for _, in := range bothFields(c.shape) {
			for wavelet, moments := range map[string]int{"haar": 1, "db2": 2, "db5": 5, "db8": 8} {
				u := unknown(in)
				check := func(levels int, given stdlib.Value) {
					want := naiveWavelets(u.Value, daubechies(moments), c.axes, levels)
					args := stdlib.Args{"u": u, "wavelet": wavelet, "levels": given, "axes": ints(c.axes...)}
					checkEntry(t, "dwt", args, want)
					args["u"] = stdlibtest.Unknown(want)
					checkEntry(t, "idwt", args, u.Value)
				}
				if check(c.most, nil); c.most > 1 {
					check(1, number(1))
				}
			}
		}
	}
}
