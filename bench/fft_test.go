package bench

import (
	"testing"

	"github.com/prox/prox/internal/fft"
	"github.com/prox/prox/internal/linear"
)

// BenchmarkRealFFT is Prox's side of core/fft.py.
func BenchmarkRealFFT(b *testing.B) {
	plan, x := fft.NewReal(nil, []int{512, 512}, nil), linear.Noise(512*512, 1)
	spectrum := make([]float64, plan.SpectrumLen())
	for b.Loop() {
		plan.Forward(spectrum, x)
	}
}
