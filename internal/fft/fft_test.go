package fft

import (
	"math/cmplx"
	"testing"

	"github.com/prox/prox/internal/array"
)

func problems() []problem {
	list := []problem{{}}
	for n := 1; n <= 70; n++ {
		list = append(list, problem{shape: []int{n}}, problem{shape: []int{n, 19}}, problem{shape: []int{18, n}})
	}
	for _, n := range []int{97, 121, 128, 169, 243, 256, 360, 509, 512, 520, 625, 1001, 1021, 1024, 1042} {
		list = append(list, problem{shape: []int{n}}, problem{shape: []int{2, n}})
	}
	for _, shape := range [][]int{
		{1}, {5}, {1, 1}, {6, 1}, {1, 6}, {24, 20}, {32, 48}, {17, 33}, {300, 3}, {3, 300}, {4, 1, 5}, {16, 16, 16},
		{20, 24, 3}, {9, 10, 2}, {3, 18, 34}, {5, 7, 17}, {2, 3, 4, 5}, {6, 4, 1, 9}, {4, 6, 8, 2, 3},
	} {
		for subset := range 1 << len(shape) {
			axes := []int{}
			for a := range shape {
				if subset>>a&1 == 1 {
					axes = append(axes, a)
				}
			}
			list = append(list, problem{shape, axes})
		}
	}
	return list
}

func TestComplex(t *testing.T) {
	for _, c := range problems() {
		x := noise(1, 2*c.size())
		y := array.AsPairs(c.naive(fourierBasis, array.AsComplex(x)))
		plan := NewComplex(nil, c.shape, c.axes)
		c.check(t, "Forward", plan.Forward, x, y, true)
		c.check(t, "Inverse", plan.Inverse, y, x, true)
	}
}

func TestReal(t *testing.T) {
	for _, c := range problems() {
		x := noise(2, c.size())
		y := array.AsPairs(c.halve(c.naive(fourierBasis, widen(x))))
		plan := NewReal(nil, c.shape, c.axes)
		if plan.SpectrumLen() != len(y) {
			t.Fatalf("%v: SpectrumLen = %d, want %d", c, plan.SpectrumLen(), len(y))
		}
		c.check(t, "Forward", plan.Forward, x, y, false)
		c.check(t, "Inverse", plan.Inverse, y, x, false)
	}
}

func TestCosine(t *testing.T) {
	for _, c := range problems() {
		x := noise(3, c.size())
		y := realParts(c.naive(cosineBasis, widen(x)))
		plan := NewCosine(nil, c.shape, c.axes)
		c.check(t, "Forward", plan.Forward, x, y, true)
		c.check(t, "Inverse", plan.Inverse, y, x, true)
	}
}

// checkFilter compares Apply and ApplyAdjoint with the naive transforms.
func (c problem) checkFilter(t *testing.T, f *Filter, b basis, s *Symbol, symbol []complex128, complexData bool) {
	t.Helper()
	x, narrow := widen(noise(4, c.size())), realParts
	if complexData {
		x, narrow = array.AsComplex(noise(4, 2*c.size())), array.AsPairs
	}
	y, adjoint := c.naive(b, x), make([]complex128, len(x))
	for i, v := range symbol {
		y[i], adjoint[i] = y[i]*v, y[i]*cmplx.Conj(v)
	}
	c.check(t, "Apply", func(dst, src []float64) { f.Apply(dst, src, s) },
		narrow(x), narrow(c.naive(b.adjoint, y)), true)
	c.check(t, "ApplyAdjoint", func(dst, src []float64) { f.ApplyAdjoint(dst, src, s) },
		narrow(x), narrow(c.naive(b.adjoint, adjoint)), true)
}

func TestPeriodicFilter(t *testing.T) {
	for _, c := range problems() {
		for _, complexData := range []bool{false, true} {
			symbol := array.AsComplex(noise(5, 2*c.size()))
			if !complexData {
				symbol = c.naive(fourierBasis, widen(noise(5, c.size())))
			}
			f, re := NewFilter(nil, c.shape, c.axes, complexData), realParts(symbol)
			s := f.ComplexSymbol(array.AsPairs(symbol))
			c.checkFilter(t, f, fourierBasis, s, symbol, complexData)
			if c.size()%2 == 0 {
				f.SetRealSymbol(s, re)
			} else {
				s = f.RealSymbol(re)
			}
			c.checkFilter(t, f, fourierBasis, s, widen(re), complexData)
		}
	}
}

func TestCosineFilter(t *testing.T) {
	for _, c := range problems() {
		f, symbol := NewCosineFilter(nil, c.shape, c.axes), noise(6, c.size())
		s := f.RealSymbol(noise(7, c.size()))
		f.SetRealSymbol(s, symbol)
		c.checkFilter(t, f, cosineBasis, s, widen(symbol), false)
	}
}

func TestGoodLength(t *testing.T) {
	for n, want := range map[int]int{0: 1, 1: 1, 11: 12, 17: 18, 509: 512, 512: 512, 521: 540, 1021: 1024} {
		if got := GoodLength(n); got != want {
			t.Errorf("GoodLength(%d) = %d, want %d", n, got, want)
		}
	}
}
