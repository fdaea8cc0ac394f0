package elementwise

import (
	"math"
	"math/big"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

var one = []float64{1}

func apply(m *stdlib.Mapping, in ...[]float64) []float64 {
	dst := make([]float64, m.Out.Len())
	m.Apply(dst, in)
	return dst
}

func TestSmallValuesKeepTheirDigits(t *testing.T) {
	u := array.Real()
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"softplus(-300)", apply(softRamp(nil, u), []float64{-300})[0], math.Exp(-300)},
		{"softplus(1e150)", apply(softRamp(nil, u), []float64{1e150})[0], 1e150},
		{"sigmoid(-300)", apply(logisticCurve(nil, u), []float64{-300})[0], math.Exp(-300)},
		{"sigmoid'(300)", sigmoidSlope(300), math.Exp(-300)},
		{"softplus⁻¹(1e-150)", softplusInverse(1e-150), math.Log(1e-150)},
		// With v far below 0, the prox x of −log has t/x = −v, and that of −√ has t/(2√x) = −v.
		{"prox of -log", barrierProx(0, -1e150, 3), 3e-150},
		{"prox of -sqrt", powerProx(-1e100, 4, 0.5), 4e-200},
		{"prox of exp", expProx(0, 1e150, 1e-150), math.Log(1e300)},
		{"prox of u^4", powerProx(32e150, 1, 4), 2e50},
	} {
		if !(math.Abs(c.got-c.want) <= 1e-13*math.Abs(c.want)) {
			t.Errorf("%s = %v, want %v", c.name, c.got, c.want)
		}
	}
}

// TestPowerProxIsAccurate evaluates x + 3t·x² − v, which is 0 at the prox of
// u³, in long arithmetic on either side of the result.
func TestPowerProxIsAccurate(t *testing.T) {
	long := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(4000) }
	scales := []float64{1e-150, 1e-40, 0.3, 7, 1e40, 1e150}
	for _, v := range scales {
		for _, step := range scales {
			x := powerProx(v, step, 3)
			for _, side := range []float64{-1, 1} {
				z, r := long(x*(1+side*1e-13)), long(step)
				r.Mul(r, long(3)).Mul(r, z).Mul(r, z).Add(r, z).Sub(r, long(v))
				if r.Sign() != int(side) {
					t.Errorf("the prox of %g with step %g is not %g", v, step, x)
				}
			}
		}
	}
}

func TestComplexValues(t *testing.T) {
	z, typ := 0.7-1.3i, array.Type{Complex: true}
	up, down := cmplx.Exp(1i*z), cmplx.Exp(-1i*z)
	for _, c := range []struct {
		m        *stdlib.Mapping
		at, want complex128
	}{
		{exponential(nil, typ), 1i * math.Pi, -1},
		{logarithm(nil, typ), -1, 1i * math.Pi},
		{squareRoot(nil, typ), -3 + 4i, 1 + 2i},
		{sine(nil, typ), z, (up - down) / 2i},
		{cosine(nil, typ), z, (up + down) / 2},
		{hyperbolicTangent(nil, typ), z, 1 - 2/(cmplx.Exp(2*z)+1)},
		{hyperbolicTangent(nil, typ), -1e150 + 1i, -1},
		{Power(nil, typ, []float64{2}), z, z * z},
		{Power(nil, typ, []float64{-3}), z, 1 / (z * z * z)},
		{Power(nil, typ, []float64{1.5}), -3 + 4i, -11 - 2i},
		{Power(nil, typ, []float64{0}), 0, 1},
	} {
		got := array.AsComplex(apply(c.m, []float64{real(c.at), imag(c.at)}))[0]
		if !(cmplx.Abs(got-c.want) <= 1e-14*cmplx.Abs(c.want)) {
			t.Errorf("%s of %v = %v, want %v", c.m.Key, c.at, got, c.want)
		}
	}
}

func TestPowerCurvature(t *testing.T) {
	for want, exponents := range map[stdlib.Curvature][][]float64{
		stdlib.Affine:     {{1}},
		stdlib.Convex:     {{2}, {6}, {1.5}, {-0.5}, {2, 4}, {1.5, 2.5}},
		stdlib.Concave:    {{0.5}, {0.1, 0.9}},
		stdlib.Indefinite: {{3}, {-1}, {-2}, {0.5, 1.5}, {1, 3}, {math.Inf(1)}, {math.NaN()}},
	} {
		for _, c := range exponents {
			m := Power(nil, array.Real(2), c)
			if summed := want == stdlib.Convex || want == stdlib.Concave; m.Curvature != want || (m.Summed != nil) != summed {
				t.Errorf("u^%v has curvature %d, want %d; it has a sum: %t", c, m.Curvature, want, m.Summed != nil)
			}
		}
	}
	// (x² − 1)^1.5 has a domain in two parts, so it must not compose as convex.
	if Power(nil, array.Real(), []float64{1.5}).Increasing {
		t.Error("u^1.5 claims to be increasing")
	}
}

func TestSumsAreTheKnownForms(t *testing.T) {
	for _, typ := range []array.Type{array.Real(3), {Shape: []int{3}, Complex: true}} {
		abs := modulus(nil, typ)
		if abs.Summed(one).Absolutes == nil || abs.SummedSquares(one).Squares == nil || squaredModulus(nil, typ).Summed(one).Squares == nil {
			t.Errorf("on a %s the sums of abs and abs2 are not l1 and sqnorm", typ)
		}
	}
}

func TestMatrixProduct(t *testing.T) {
	u, v := []complex128{1, 2i, 3, 4 - 1i, 5, 6}, []complex128{1i, 2, 3, -4, 5, 6 + 2i}
	for _, c := range []struct{ left, right, out []int }{
		{[]int{2, 3}, []int{3, 2}, []int{2, 2}},
		{[]int{2, 3}, []int{3}, []int{2}},
		{[]int{3}, []int{3, 2}, []int{2}},
		{[]int{3}, []int{3}, nil},
	} {
		left, right := array.Type{Shape: c.left, Complex: true}, array.Type{Shape: c.right, Complex: true}
		m, cols := MatrixProduct(nil, left, right), right.Size()/3
		want := make([]complex128, array.Real(c.out...).Size())
		for i := range want {
			for k := range 3 {
				want[i] += u[i/cols*3+k] * v[k*cols+i%cols]
			}
		}
		got := array.AsComplex(apply(m, array.AsPairs(u[:left.Size()]), array.AsPairs(v[:right.Size()])))
		if !slices.Equal(m.Out.Shape, c.out) || !slices.Equal(got, want) {
			t.Errorf("%v @ %v is %v of shape %v, want %v", c.left, c.right, got, m.Out.Shape, want)
		}
	}
}

func BenchmarkSummedProx(b *testing.B) {
	t := array.Real(1 << 14)
	dst, v := make([]float64, t.Len()), make([]float64, t.Len())
	for i := range v {
		v[i] = 3 * math.Sin(float64(i))
	}
	for _, m := range []*stdlib.Mapping{exponential(nil, t), logarithm(nil, t), squareRoot(nil, t), softRamp(nil, t), AbsPower(nil, t, []float64{1.5})} {
		f := m.Summed(one)
		b.Run(m.Name, func(b *testing.B) {
			for b.Loop() {
				f.Prox(dst, v, 0.7)
			}
		})
	}
}
