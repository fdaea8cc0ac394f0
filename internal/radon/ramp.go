package radon

import (
	"math"

	"github.com/prox/prox/internal/fft"
)

// Ramp returns the frequency response, on a periodic grid of n detectors, of the
// band-limited ramp times window(f), with f in cycles per detector. It transforms
// the ramp's taps (Kak and Slaney 1988, chapter 3), as sampling |f| itself would
// shift the level of the image.
func Ramp(n int, window func(f float64) float64) []float64 {
	taps := make([]float64, 2*n)
	taps[0] = 0.25
	for i := range n {
		if distance := min(i, n-i); distance%2 == 1 {
			taps[2*i] = -1 / math.Pow(math.Pi*float64(distance), 2)
		}
	}
	fft.NewComplex(nil, []int{n}, nil).Forward(taps, taps)
	response := make([]float64, n)
	for i := range response {
		k := min(i, n-i)
		response[i] = math.Sqrt(float64(n)) * taps[2*k] * window(float64(k)/float64(n))
	}
	return response
}
