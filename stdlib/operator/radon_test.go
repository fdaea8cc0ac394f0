package operator

import (
	"math"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib"
)

// operatorOf returns the one operator that a call builds.
func operatorOf(t *testing.T, name string, args stdlib.Args) *stdlib.Operator {
	t.Helper()
	b := &stdlibtest.Builder{Workers: workers(t)}
	library.Value(t, b, name, args)
	return b.Operators[0]
}

func TestRadonAtRightAnglesSumsAnAxis(t *testing.T) {
	for _, in := range bothFields([]int{1, 5, 5}, []int{3, 5, 3}) {
		u := random(in, 1)
		want := tabulate(in.WithShape(in.Shape[0], 4, 5), func(index []int) (sum complex128) {
			slice, k, inset := index[0], index[2], (5-in.Shape[2])/2
			for i := range 5 {
				sum += []complex128{
					at(u, slice, i, k-inset), at(u, slice, 4-k, i), at(u, slice, i, 4-k-inset), at(u, slice, k, i),
				}[index[1]]
			}
			return sum
		})
		checkEntry(t, "radon", stdlib.Args{"u": stdlibtest.Unknown(u), "angles": ints(0, 90, 180, -90), "detectors": number(5)}, want)
	}
}

func TestRadonSubsets(t *testing.T) {
	// The angles alternate between two quadrants, so a part that took every other
	// one would see only one of them.
	angles := []int{0, 90, 20, 110, 40, 130, 60, 150}
	for _, in := range bothFields([]int{90, 101}, []int{2, 6, 5}) {
		op, u := operatorOf(t, "radon", stdlib.Args{"u": unknown(in), "angles": ints(angles...)}), random(in, 2)
		checkContract(t, op)
		_, detectors := planeOf(op.Out.Shape)
		for _, n := range []int{0, 1, 2, 3, 20} {
			parts, rows := op.Subsets(n)
			if want := max(1, min(n, len(angles))); len(parts) != want || len(slices.Concat(rows...)) != op.Out.Size() {
				t.Fatalf("Subsets(%d) gives %d parts, want %d that share out the rows", n, len(parts), want)
			}
			joined, w := array.New(op.Out), in.Width()
			for i, part := range parts {
				checkContract(t, part)
				values, quadrants := run(t, part.Apply, part.Out, u).Data, map[int]bool{}
				for j, row := range rows[i] {
					copy(joined.Data[int(row)*w:][:w], values[j*w:])
					quadrants[angles[int(row)/detectors%len(angles)]/90] = true
				}
				if n <= 3 && len(quadrants) < 2 {
					t.Errorf("part %d of %d does not span the scan", i, n)
				}
			}
			checkClose(t, "the parts", joined, run(t, op.Apply, op.Out, u))
		}
	}
}

func TestRadonInfer(t *testing.T) {
	for _, c := range []struct {
		name      string
		args      stdlib.Args
		out, want []int
	}{
		{"radon", nil, []int{60, 363}, []int{256, 256}},
		{"radon", nil, []int{4, 60, 91}, []int{4, 64, 64}},
		{"radon", nil, []int{60, 364}, []int{257, 257}},
		{"radon", nil, []int{60, 4}, nil},
		{"radon", nil, []int{60, 1}, nil},
		{"radon", nil, []int{363}, nil},
		{"radon", stdlib.Args{"detectors": number(363)}, []int{60, 363}, nil},
		{"fbp", stdlib.Args{"angles": ints(0, 90)}, []int{256, 256}, []int{2, 363}},
	} {
		if got := library.Named(c.name).Propose(&stdlibtest.Builder{}, c.args, c.out); !slices.Equal(got, c.want) {
			t.Errorf("%s proposes %v for the result %v, want %v", c.name, got, c.out, c.want)
		}
	}
}

func TestRadonErrors(t *testing.T) {
	image := unknown(array.Real(4, 3))
	library.Refuses(t, "radon", stdlib.Args{"u": ints(1, 2), "angles": ints(0)}, "u", "rows × columns")
	library.Refuses(t, "radon", stdlib.Args{"u": image, "angles": ints()}, "angles", "list of degrees")
	library.Refuses(t, "radon", stdlib.Args{"u": image, "angles": stdlibtest.Constant(array.New(image.Type()))}, "angles", "list of degrees")
	library.Refuses(t, "radon", stdlib.Args{"u": image, "angles": number(math.Inf(1))}, "angles", "finite")
	library.Refuses(t, "radon", stdlib.Args{"u": image, "angles": ints(0), "detectors": number(0)}, "detectors", "at least 1")
	library.Refuses(t, "radon", stdlib.Args{"u": image, "angles": ints(0, 1), "detectors": number(2e9)}, "angles", "2^31")
	library.Refuses(t, "fbp", stdlib.Args{"sinogram": image, "angles": ints(0, 1)}, "sinogram", "one angle for each row")
	library.Refuses(t, "fbp", stdlib.Args{"sinogram": image, "angles": ints(0, 1, 2)}, "sinogram", "transpose")
	library.Refuses(t, "fbp", stdlib.Args{"sinogram": image, "angles": ints(0, 1, 2, 3), "size": ints(1, 2, 3)}, "size", "[rows, columns]")
	library.Refuses(t, "fbp", stdlib.Args{"sinogram": image, "angles": ints(0, 1, 2, 3), "size": number(1e6)}, "size", "2^31")
}
