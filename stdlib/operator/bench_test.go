package operator

import (
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

func benchmarkOperator(b *testing.B, name string, op *stdlib.Operator) {
	u, v := random(op.In, 1).Data, random(op.Out, 2).Data
	time := func(pass func(dst, src []float64), dst, src []float64) func(*testing.B) {
		return func(b *testing.B) {
			pass(dst, src)
			for b.Loop() {
				pass(dst, src)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(u)), "ns/value")
		}
	}
	name = array.FormatShape(op.In.Shape) + "/" + name
	b.Run(name+"/apply", time(op.Apply, slices.Clone(v), u))
	b.Run(name+"/adjoint", time(op.Adjoint, slices.Clone(u), v))
}

func BenchmarkGrad(b *testing.B) {
	p := workers(b)
	for _, shape := range [][]int{{512, 512}, {2048, 2048}, {128, 128, 128}} {
		benchmarkOperator(b, "all", Gradient(p, array.Real(shape...), nil, false))
	}
	benchmarkOperator(b, "colour", Gradient(p, array.Real(512, 512, 3), []int{0, 1}, false))
}

// BenchmarkConv times each method, from which the costs that choose one are set.
func BenchmarkConv(b *testing.B) {
	p := workers(b)
	for _, c := range []struct{ shape, kernel []int }{
		{[]int{512, 512}, []int{3, 3}},
		{[]int{512, 512}, []int{9, 9}},
		{[]int{512, 512, 3}, []int{5, 5}},
		{[]int{2048, 2048}, []int{9, 9}},
		{[]int{128, 128, 128}, []int{5, 5, 5}},
	} {
		k, name := separable(c.kernel...), array.FormatShape(c.kernel)
		cv := convolution{p, c.kernel, array.Real(c.shape...), wrapped}
		benchmarkOperator(b, name+"/direct", cv.direct(k))
		benchmarkOperator(b, name+"/separated", cv.direct(separate(k)...))
		benchmarkOperator(b, name+"/filtered", cv.filtered(k))
		cv.edge = zeroed
		benchmarkOperator(b, name+"/padded", cv.filtered(k))
	}
}

func BenchmarkOthers(b *testing.B) {
	p, image := workers(b), array.Real(512, 512)
	benchmarkOperator(b, "hessian", hessian(p, image, []int{0, 1}, false))
	benchmarkOperator(b, "db4", unitary(image, func() transform { return newPyramid(p, image, []int{0, 1}, 9, daubechies(4)) }))
	benchmarkOperator(b, "matrix", Matrix(p, array.Real(2000), random(array.Real(500, 2000), 1)))
}
