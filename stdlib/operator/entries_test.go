package operator

import (
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib"
)

func TestErrors(t *testing.T) {
	of := func(shape ...int) *stdlibtest.Expr { return unknown(array.Real(shape...)) }
	for _, c := range []struct {
		name          string
		args          stdlib.Args
		param, phrase string
	}{
		{"conv", stdlib.Args{"k": of(3, 3), "u": of(5)}, "k", "more axes"},
		{"conv", stdlib.Args{"k": of(3), "u": of(5), "boundary": "wrap"}, "boundary", "circular"},
		{"grad", stdlib.Args{"u": of()}, "u", "scalar"},
		{"diff", stdlib.Args{"u": of(2), "order": number(2)}, "u", "more than 2"},
		{"dot", stdlib.Args{"c": ints(1, 2), "u": of(3)}, "u", "one shape"},
		{"dot", stdlib.Args{"c": ints(1, 2), "u": of()}, "u", "one shape"},
		{"dot", stdlib.Args{"c": of(2, 3), "u": of(3, 2)}, "u", "one shape"},
		{"trace", stdlib.Args{"U": of(2, 3)}, "U", "square"},
		{"reshape", stdlib.Args{"u": of(6), "shape": ints(2, 2)}, "shape", "6 elements"},
		{"reshape", stdlib.Args{"u": of(6), "shape": ints(4, -1)}, "shape", "multiple of 4"},
		{"reshape", stdlib.Args{"u": of(6), "shape": ints(-1, -1)}, "shape", "but for one"},
		{"reshape", stdlib.Args{"u": of(6), "shape": ints(1<<30, 1<<30, 16)}, "shape", "2^31"},
		{"pad", stdlib.Args{"u": of(2, 2), "width": number(1e6)}, "width", "2^31"},
		{"downsample", stdlib.Args{"u": of(6), "n": ints(2, 2)}, "n", "one per axis"},
		{"downsample", stdlib.Args{"u": of(6), "n": number(0)}, "n", "at least 1"},
		{"stack", stdlib.Args{"u": []stdlib.Value{of(2), of(3)}}, "u", "argument 2"},
		{"dwt", stdlib.Args{"u": of(4, 4, 3)}, "u", "axes=[0, 1]"},
		{"dwt", stdlib.Args{"u": of(12), "levels": number(3)}, "levels", "levels=2"},
	} {
		library.Refuses(t, c.name, c.args, c.param, c.phrase)
	}
}

func TestInferInvertsTheShape(t *testing.T) {
	in := array.Real(4, 6)
	for name, args := range map[string]stdlib.Args{
		"conv": {"k": ints(1, 2)}, "grad": {}, "hessian": {}, "diff": {"order": number(2), "axis": number(-1)},
		"downsample": {"n": ints(2, 3)}, "pad": {"width": ints(1), "after": number(2)}, "dwt": {}, "fft": {},
		"dot": {"c": stdlibtest.Constant(array.New(in))},
	} {
		b := &stdlibtest.Builder{}
		args["u"] = unknown(in)
		out := library.Value(t, b, name, args).Shape
		delete(args, "u")
		if got := library.Named(name).Propose(b, args, out); !slices.Equal(got, in.Shape) {
			t.Errorf("%s proposes %v for the result %v, want %v", name, got, out, in.Shape)
		}
	}
	if got := library.Named("stack").Propose(&stdlibtest.Builder{}, nil, []int{2, 4, 6}); !slices.Equal(got, in.Shape) {
		t.Errorf("stack proposes %v", got)
	}
}

func TestInferNeedsEvidence(t *testing.T) {
	for _, e := range library {
		if got := e.Propose(&stdlibtest.Builder{}, nil, nil); got != nil {
			t.Errorf("%s proposes %v from nothing", e.Name(), got)
		}
	}
	if got := library.Named("conv").Propose(&stdlibtest.Builder{}, stdlib.Args{"u": ints(1, 2)}, []int{2}); got != nil {
		t.Errorf("conv proposes %v for its kernel", got)
	}
}
