package vec

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func BenchmarkPasses(b *testing.B) {
	p := newPool(b)
	for _, n := range []int{50, 1000, 1 << 19} {
		x, y, dst := inputs(rand.New(rand.NewPCG(4, 4)), n)
		for _, c := range []struct {
			name string
			run  func()
		}{
			{"AddScaled/prox", func() { AddScaled(p, dst, x, 3, y) }},
			{"AddScaled/kernel", func() { addScaled(dst, x, 3, y) }},
			{"AddScaled/gonum", func() { floats.AddScaledTo(dst, x, 3, y) }},
			{"Dot/prox", func() { Dot(p, x, y) }},
			{"Dot/kernel", func() { dot(x, y) }},
			{"Dot/gonum", func() { floats.Dot(x, y) }},
			{"Norm/prox", func() { Norm(p, x) }},
			{"Norm/gonum", func() { floats.Norm(x, 2) }},
			{"SoftThreshold/prox", func() { SoftThreshold(p, dst, x, 1) }},
			{"SoftThreshold/twin", func() { softThresholdGo(dst, x, 1) }},
			{"GroupShrink/prox", func() { GroupShrink(p, dst, x, 2, 1) }},
			{"GroupShrink/twin", func() { groupShrinkGo(dst, x, n/2, n/2, 2, 1) }},
		} {
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				for b.Loop() {
					c.run()
				}
			})
		}
	}
}
