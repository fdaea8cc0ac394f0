package constant

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// window is the side of the window over which ssim takes its statistics.
const window = 7

var _ = register(stdlib.Entry{
	Signature: "ssim(u, ref, peak=1)",
	Formula:   "the mean structural similarity of u and ref",
	Help: "Wang, Bovik, Sheikh and Simoncelli (2004), with K₁ = 0.01, K₂ = 0.03 and sample covariances, " +
		"averaged over every uniform window of side 7 that fits in the array. The channels of a colour " +
		"image are compared one by one. peak is the range of the values.",
	Examples: []string{"ssim(0.9*phantom(16), phantom(16))", "ssim(rand([8, 8, 3]), ones([8, 8, 3]), peak=2)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		c.RealExpr("u")
		c.RealExpr("ref")
		u, ref := compared(c)
		spatial := u.Shape
		if isColour(u.Type) {
			spatial = spatial[:2]
		}
		if len(spatial) == 0 || slices.Min(spatial) < window {
			c.Fail("u", "ssim needs at least %d samples along each axis, but u is a %s", window, u.Type)
		}
		return c.Literal(array.Scalar(similarity(u.Data, ref.Data, spatial, c.Positive("peak"))))
	},
})

func similarity(x, y []float64, spatial []int, peak float64) float64 {
	meanOfProduct := func(a, b []float64) []float64 {
		product := make([]float64, len(a))
		vec.Mul(nil, product, a, b)
		return windowMeans(product, spatial)
	}
	meanX, meanY := windowMeans(x, spatial), windowMeans(y, spatial)
	xx, yy, xy := meanOfProduct(x, x), meanOfProduct(y, y), meanOfProduct(x, y)
	samples := math.Pow(window, float64(len(spatial)))
	unbias, c1, c2 := samples/(samples-1), 0.01*0.01*peak*peak, 0.03*0.03*peak*peak
	total := 0.0
	for i, mx := range meanX {
		cross, squares := mx*meanY[i], mx*mx+meanY[i]*meanY[i]
		total += (2*cross + c1) / (squares + c1) * (2*unbias*(xy[i]-cross) + c2) / (unbias*(xx[i]+yy[i]-squares) + c2)
	}
	return total / float64(len(meanX))
}

// windowMeans returns the mean of each window that fits along the leading axes,
// which have the sizes spatial.
func windowMeans(values []float64, spatial []int) []float64 {
	stride := len(values)
	for _, n := range spatial {
		stride /= n
		kept := (n - window + 1) * stride
		means := make([]float64, 0, len(values))
		for block := range slices.Chunk(values, n*stride) {
			means = means[:len(means)+kept]
			sum := means[len(means)-kept:]
			for j := range window {
				vec.AddScaled(nil, sum, sum, 1.0/window, block[j*stride:][:kept])
			}
		}
		values = means
	}
	return values
}
