package constant

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/prox/prox/stdlib"
)

// generator draws numbers that are the same on every machine. Its bits are those
// of the ChaCha8Rand specification. Its arithmetic, and that of its callers, is
// only what IEEE 754 rounds exactly: each product that feeds a sum is a math.FMA,
// which leaves the compiler no choice of whether to fuse.
type generator struct{ bits *rand.ChaCha8 }

// seedHelp ends the help of each entry that draws.
const seedHelp = " A seed gives the same values on every machine and in every call, so give independent draws different seeds."

// newGenerator keys a generator by the call's seed and an entry's name.
func newGenerator(c *stdlib.Call, name string) generator {
	var key [32]byte
	copy(key[:], name+" "+strconv.Itoa(c.Int("seed", 0)))
	return generator{rand.NewChaCha8(key)}
}

// uniform returns an odd multiple of 2⁻⁵³ in (0, 1).
func (g generator) uniform() float64 { return float64(g.bits.Uint64()>>11|1) / (1 << 53) }

// log is the natural logarithm of a finite x > 0, by the series of 2·artanh.
// math.Log may round differently from one processor to another.
func log(x float64) float64 {
	mantissa, exponent := math.Frexp(x)
	if mantissa < math.Sqrt2/2 {
		mantissa, exponent = mantissa+mantissa, exponent-1
	}
	s, series := (mantissa-1)/(mantissa+1), 0.0
	for k := 21.0; k > 0; k -= 2 {
		series = math.FMA(series, s*s, 2/k)
	}
	return math.FMA(float64(exponent), math.Ln2, s*series)
}
