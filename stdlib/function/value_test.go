package function

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib"
)

type args = stdlib.Args

func TestValuesByHand(t *testing.T) {
	v, z := unknown(array.Real(3), 3, -4, 0), unknown(complexType(2), 3, 4, 0, -1)
	m, positive := unknown(array.Real(2, 2), 3, 0, 4, 5), unknown(array.Real(3), 2, 0.5, 0)
	plane, volume := unknown(array.Real(3), 1, 2, 1), unknown(array.Real(6), 0, 1, 1, 0, 1, 0) // 3, −1 and 2, −1, −1
	unit, log, sqrt := unknown(array.Real(), -1), math.Log, math.Sqrt
	kind := func(name string) args { return args{"kind": name, "mu": number(4), "scale": number(0.5)} }
	for _, c := range []struct {
		name    string
		u       stdlib.Expr
		options args
		want    float64
	}{
		{"zero", v, nil, 0}, {"sqnorm", z, nil, 26}, {"sqnorm", v, args{"weights": list(2, 1, 7)}, 34},
		{"l1", z, args{"weights": list(1, 2)}, 7}, {"l1", v, nil, 7}, {"l2", v, nil, 5}, {"linf", z, nil, 5},
		{"l0", v, nil, 2}, {"l0", z, nil, 2}, {"l21", m, nil, 10}, {"l21", m, args{"axis": number(-1)}, 3 + sqrt(41)},
		{"l21", unknown(array.Real(2, 2, 2), 1, 2, 0, 0, 2, 4, 3, 4), args{"axis": list(0, 2)}, 10},
		{"l21", unknown(array.Real(2, 2, 2), 3, 0, 4, 1, 5, 0, 12, 0), args{"axis": number(1)}, 19},
		{"nuclear", m, nil, 4 * sqrt(5)}, {"rank", m, nil, 2}, {"rank", unknown(array.Real(2, 2), 0.1, 0.3, 0.2, 0.6), nil, 1},
		{"l1_minus_l2", v, args{"beta": number(0.5)}, 4.5},
		{"huber", v, args{"delta": number(3.5)}, 4.5 + 3.5*2.25}, {"huber", v, args{"separable": false}, 4.5},
		{"tv", v, nil, 11}, {"tv", v, args{"circular": true}, 14}, {"tv", m, nil, sqrt(10) + 5 + 1},
		{"tv", m, args{"iso": false}, 10}, {"tv", m, args{"axes": number(1)}, 4}, {"tv", m, args{"approx": true}, sqrt(10) + 6},
		{"hyperbolic", v, args{"eps": list(4, 3, 1), "weights": number(2)}, 22 - 8},
		{"hyperbolic", m, args{"eps": number(12), "axis": number(0)}, 2},
		{"good_roughness", v, args{"beta": number(9)}, 49/sqrt(18) + 16.0/5},
		{"kl", positive, args{"y": list(3, 0, 0)}, 2.5 - 3*log(2)},
		{"kl", positive, args{"y": number(1), "beta": number(1)}, 2.5 - log(4.5)},
		{"kl", positive, args{"y": number(1)}, math.Inf(1)}, {"kl", v, args{"y": number(0)}, math.Inf(1)},
		{"kl", unknown(array.Real(2), 1, -1e-15), args{"y": list(1, 0)}, 1},
		{"schatten", plane, nil, 4}, {"schatten", plane, args{"p": number(2)}, sqrt(10)},
		{"schatten", plane, args{"p": number(math.Inf(1))}, 3}, {"schatten", volume, nil, 4},
		{"schatten", volume, args{"p": number(3)}, math.Cbrt(10)}, {"schatten", unknown(complexType(3), 0, 1, 0, 2, 0, 1), nil, 4},
		{"robust", unit, kind("andrews"), 16 * (1 - math.Cos(0.5))}, {"robust", unit, kind("tukey"), 16.0 / 6 * (1 - 27.0/64)},
		{"robust", unit, kind("cauchy"), 8 * log(1.25)}, {"robust", unit, kind("fair"), 16 * (0.5 - log(1.5))},
		{"robust", unit, kind("huber"), 2}, {"robust", unit, kind("logistic"), 16 * log(math.Cosh(0.5))},
		{"robust", unit, kind("talwar"), 2}, {"robust", unit, kind("welsch"), 8 * (1 - math.Exp(-0.25))},
		{"robust", unit, nil, 2.385 * 2.385 / 2 * log(1+1/(2.385*2.385))},
		{"robust", unit, args{"kind": "fair", "mu": number(20)}, 400 * (0.05 - math.Log1p(0.05))},
		{"robust", v, args{"kind": "talwar", "scale": "mad"}, 12.5 / (9 * 1.4826 * 1.4826)},
		{"robust", v, args{"kind": "talwar", "scale": "std"}, 12.5 / (37.0 / 3)},
		{"robust", v, args{"kind": "talwar", "model": list(4, 3.5, 0), "eta": number(2), "var0": number(1)}, 1.5},
		{"robust", v, args{"kind": "talwar", "model": unknown(array.Real(3), 9, 8, 1)}, 1.5},
		{"robust", z, args{"kind": "talwar", "model": unknown(array.Real(), 13)}, 1},
		{"dist", v, args{"set": cubeSet}, math.Hypot(2.5, 3.5)}, {"sqdist", v, args{"set": cubeSet}, 9.25},
		{"indicator", v, args{"set": cubeSet}, math.Inf(1)},
		{"logistic", v, nil, log(1+math.Exp(-3)) + log(1+math.Exp(4)) + log(2)}, {"hinge", v, nil, 6},
		{"pinball", v, args{"tau": number(0.75)}, 3.25}, {"group_l1", m, args{"groups": pattern([]int{2, 2}, 5, 2, 5, -3)}, 10},
		{"slope", v, args{"weights": list(3, 2, 1)}, 18},
		{"mcp", v, args{"lambda": number(1), "gamma": number(3.5)}, 3 - 9.0/7 + 1.75},
		{"scad", v, args{"lambda": number(1)}, (2*3.7*3-9-1)/(2*2.7) + 4.7/2},
		{"logsumexp", v, nil, log(math.Exp(3) + math.Exp(-4) + 1)}, {"logsumexp", unknown(array.Real(2), 800, 800), nil, 800 + log(2)},
		{"entropy", positive, nil, -1.5 * log(2)}, {"entropy", v, nil, math.Inf(-1)},
		{"logdet", m, nil, log(11)}, {"logdet", unknown(array.Real(2, 2), -1, 0, 0, -1), nil, math.Inf(-1)},
	} {
		got := stdlibtest.ValueOf(mustCall(t, new(stdlibtest.Builder), c.name, c.u, c.options)).Data[0]
		if !near(got, c.want, 1e-13*min(math.Abs(c.want), 1e3)) {
			t.Errorf("%s(%v, %v) = %.17g, want %.17g", c.name, stdlibtest.ValueOf(c.u).Data, c.options, got, c.want)
		}
	}
}

func TestEnvelopeOfL1IsHuber(t *testing.T) {
	in, u := array.Real(9), random(seeded(), 9, 1)
	got, want := build(t, nil, "envelope", in, args{"mu": number(0.5)}).Value(u), huber(nil, in, 0.5).Value(u)/0.5
	if !near(got, want, 1e-13) {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestRobustScaleChangesOnlyWhenAdapted(t *testing.T) {
	f := build(t, nil, "robust", array.Real(4), args{"kind": "talwar", "scale": "mad"})
	u := []float64{1, -1, 3, -3}
	f.Adapt(u)
	before := f.Value(u)
	if got := f.Value(scaled(2, u)); f.Convex || !near(got, 4*before, 1e-13) {
		t.Errorf("at a fixed scale, doubling gives %g from %g", got, before)
	}
	if change := f.Adapt(scaled(2, u)); !near(change, 0.5, 1e-15) || !near(f.Value(scaled(2, u)), before, 1e-13) {
		t.Errorf("the change is %g, and the value %g; want 0.5 and %g", change, f.Value(scaled(2, u)), before)
	}
	if change := f.Adapt(make([]float64, 4)); change != 0 {
		t.Errorf("residuals without spread changed the scale by %g", change)
	}

	f = build(t, nil, "robust", array.Real(2), args{"kind": "talwar", "model": unknown(array.Real(2))})
	stacked := []float64{2, 2, 4, -1}
	f.Adapt(stacked)
	if got := gradientOf(f, stacked); !nearAll(got, []float64{0.5, 0.5, 0, 0}, 1e-15) {
		t.Errorf("the gradient in the residuals and the model is %v", got)
	}
}

func TestMedianMatchesSorting(t *testing.T) {
	r := seeded()
	for _, n := range []int{1, 2, 17, 100, 1001} {
		for _, x := range points(r, n) {
			sorted := slices.Sorted(slices.Values(x))
			if got, want := median(x), (sorted[(n-1)/2]+sorted[n/2])/2; got != want {
				t.Errorf("n = %d: got %g, want %g", n, got, want)
			}
		}
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	v, m := unknown(array.Real(4)), unknown(array.Real(2, 3))
	for _, c := range []struct {
		name    string
		u       stdlib.Expr
		options args
		param   string
	}{
		{"l1", v, args{"weights": number(-1)}, "weights"}, {"l21", v, args{"axis": number(1)}, "axis"},
		{"nuclear", v, nil, "U"}, {"logdet", m, nil, "U"}, {"tv", unknown(array.Real()), nil, "u"},
		{"kl", v, args{"y": number(-1)}, "y"}, {"kl", v, args{"y": list(1, 2, 3)}, "y"},
		{"hinge", unknown(complexType(2)), nil, "u"}, {"hyperbolic", v, args{"eps": number(0)}, "eps"},
		{"schatten", v, nil, "H"}, {"schatten", m, args{"p": number(0.5)}, "p"}, {"pinball", v, args{"tau": number(2)}, "tau"},
		{"robust", v, args{"kind": "gauss"}, "kind"}, {"robust", v, args{"scale": "iqr"}, "scale"},
		{"robust", v, args{"model": number(0)}, "model"}, {"robust", v, args{"model": m}, "model"},
		{"group_l1", v, args{"groups": number(0.5)}, "groups"}, {"slope", v, args{"weights": list(2, 1)}, "weights"},
		{"scad", v, args{"lambda": number(1), "a": number(1)}, "a"}, {"envelope", v, args{"mu": number(1)}, "f"},
	} {
		_, err := call(new(stdlibtest.Builder), c.name, c.u, c.options)
		if fault, ok := errors.AsType[*stdlib.ArgError](err); !ok || fault.Param != c.param {
			t.Errorf("%s: got %v, want an error in %s", c.name, err, c.param)
		}
	}
}
