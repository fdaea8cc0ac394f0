package fft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
)

// problem is a shape and the axes to transform.
type problem struct{ shape, axes []int }

func (c problem) size() int { return array.Real(c.shape...).Size() }

func (c problem) transforms(axis int) bool { return c.axes == nil || slices.Contains(c.axes, axis) }

// basis returns the entry function of an n×n transform matrix.
type basis func(n int) func(k, j int) complex128

func fourierBasis(n int) func(k, j int) complex128 {
	w := make([]complex128, n)
	for i := range w {
		w[i] = cmplx.Rect(1/math.Sqrt(float64(n)), -2*math.Pi*float64(i)/float64(n))
	}
	return func(k, j int) complex128 { return w[k*j%n] }
}

func cosineBasis(n int) func(k, j int) complex128 {
	w := make([]float64, 4*n)
	for i := range w {
		w[i] = math.Sqrt(2/float64(n)) * math.Cos(math.Pi*float64(i)/float64(2*n))
	}
	return func(k, j int) complex128 {
		if k == 0 {
			return complex(w[0]/math.Sqrt2, 0)
		}
		return complex(w[k*(2*j+1)%(4*n)], 0)
	}
}

func (b basis) adjoint(n int) func(k, j int) complex128 {
	entry := b(n)
	return func(k, j int) complex128 { return cmplx.Conj(entry(j, k)) }
}

// naive multiplies by the matrix of b along each transformed axis.
func (c problem) naive(b basis, x []complex128) []complex128 {
	x = slices.Clone(x)
	for a, n := range c.shape {
		if !c.transforms(a) {
			continue
		}
		entry, inner := b(n), array.Real(c.shape[a+1:]...).Size()
		y := make([]complex128, len(x))
		for i := range y {
			k := i / inner % n
			for j := range n {
				y[i] += entry(k, j) * x[i+(j-k)*inner]
			}
		}
		x = y
	}
	return x
}

// halve keeps the part of a spectrum that numpy.fft.rfftn keeps.
func (c problem) halve(full []complex128) (half []complex128) {
	n, inner := 1, 1
	for a := range c.shape {
		if c.transforms(a) {
			n, inner = c.shape[a], array.Real(c.shape[a+1:]...).Size()
		}
	}
	for i, v := range full {
		if i/inner%n <= n/2 {
			half = append(half, v)
		}
	}
	return half
}

func noise(seed uint64, n int) []float64 {
	rng := rand.New(rand.NewPCG(seed, uint64(n)))
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func widen(x []float64) []complex128 {
	z := make([]complex128, len(x))
	for i, v := range x {
		z[i] = complex(v, 0)
	}
	return z
}

func realParts(z []complex128) []float64 {
	x := make([]float64, len(z))
	for i, v := range z {
		x[i] = real(v)
	}
	return x
}

// guarded returns n NaNs at an odd alignment, and a check on their neighbours.
func guarded(n int) (x []float64, intact func() bool) {
	const margin = 33
	all := slices.Repeat([]float64{math.NaN()}, n+2*margin)
	return all[margin : margin+n], func() bool {
		return !slices.ContainsFunc(slices.Concat(all[:margin], all[margin+n:]), func(v float64) bool { return !math.IsNaN(v) })
	}
}

// check runs f out of place, and in place if the lengths allow.
func (c problem) check(t *testing.T, name string, f func(dst, src []float64), src, want []float64, inPlace bool) {
	t.Helper()
	input, inputIntact := guarded(len(src))
	got, gotIntact := guarded(len(want))
	copy(input, src)
	f(got, input)
	if !inputIntact() || !gotIntact() {
		t.Fatalf("%v: %s wrote outside its arguments", c, name)
	}
	if !slices.Equal(input, src) {
		t.Fatalf("%v: %s changed its source", c, name)
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) < 1e-12) {
			t.Fatalf("%v: %s gives %v at %d, want %v", c, name, got[i], i, want[i])
		}
	}
	if inPlace {
		if f(input, input); !slices.Equal(input, got) {
			t.Fatalf("%v: %s differs in place", c, name)
		}
	}
}
