package files

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/prox/prox/internal/array"
)

func TestExactRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	arrays := []*array.Array{
		matrix(3, 0, 1, 2, 0.5, 1.5, 2.5), matrix(2, 1, 5, math.Copysign(0, -1), 5), matrix(2, 1.234, 2.345, 3.456, 4.567),
		array.Vector(math.NaN(), math.Inf(1), math.Inf(-1)), complexArray([]int{2}, 1, 0, math.Inf(1), math.NaN()),
		array.NewSparse(array.Real(2, 3), []array.Entry{{Row: 1, Col: 2, Re: 4}}),
	}
	for _, shape := range [][]int{{1}, {7}, {3, 5}} {
		for _, isComplex := range []bool{false, true} {
			a := array.New(array.Type{Shape: shape, Complex: isComplex})
			for i := range a.Data {
				a.Data[i] = math.Float64frombits(random.Uint64())
			}
			arrays = append(arrays, a)
		}
	}
	for _, name := range []string{"a.npy", "a.csv", "a.tsv"} {
		path := filepath.Join(t.TempDir(), name)
		for _, a := range arrays {
			must(Write(path, a))
			if got, err := Read(nil, path); err != nil || !near(got, a, 0) {
				t.Errorf("%s: wrote %#v, read %#v, %v", name, a, got, err)
			}
		}
	}
}

func TestPNGClipsAndWarns(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.png")
	for _, shape := range [][]int{{2, 3}, {1, 2, 3}} {
		inside := &array.Array{Type: array.Real(shape...), Data: []float64{0, 1, 0.1, 0.2, 0.3, 1 + 1e-9}}
		if warning := must(Write(path, inside)); warning != "" {
			t.Errorf("unexpected warning %q", warning)
		}
		outside := &array.Array{Type: inside.Type, Data: []float64{-1, math.Inf(1), 0.1, 0.2, 0.3, 1}}
		if warning := must(Write(path, outside)); !strings.Contains(warning, "2 of 6") {
			t.Errorf("got warning %q", warning)
		}
		if got := must(Read(nil, path)); !near(got, inside, 0.51/0xffff) {
			t.Errorf("read back %v", got.Data)
		}
	}
	if _, err := Write(path, matrix(1, math.NaN())); err == nil {
		t.Error("NaN was written")
	}
}

func TestFailedWriteKeepsTheFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "a.csv")
	must(Write(path, array.Scalar(1)))
	failure := errors.New("disk full")
	err := WriteAtomic(path, func(w io.Writer) error {
		must(w.Write(make([]byte, 1<<20)))
		return failure
	})
	if !errors.Is(err, failure) || string(must(os.ReadFile(path))) != "1\n" || len(must(os.ReadDir(folder))) != 1 {
		t.Errorf("got %v, and the folder holds %v", err, must(os.ReadDir(folder)))
	}
}

func TestWriteFollowsLinksAndKeepsTheMode(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and Unix modes")
	}
	folder := t.TempDir()
	link, target := filepath.Join(folder, "link.csv"), filepath.Join(folder, "target")
	must(0, os.Symlink("target", link))
	must(Write(link, array.Scalar(1)))
	must(0, os.Chmod(target, 0o662))
	must(Write(link, array.Scalar(2)))
	if content, mode := must(os.ReadFile(target)), must(os.Stat(target)).Mode(); string(content) != "2\n" || mode != 0o662 {
		t.Errorf("the target holds %q with mode %v", content, mode)
	}
}

func TestCheckWritable(t *testing.T) {
	folder := t.TempDir()
	must(0, os.Mkdir(filepath.Join(folder, "d.npy"), 0o755))
	for _, c := range []struct {
		name string
		t    array.Type
		want string
	}{
		{"a.jpg", array.Real(2, 2), "must end in one of"},
		{"a.csv", array.Real(2, 2, 2), "a vector or a matrix"},
		{"a.png", array.Real(2, 2, 4), "H×W"},
		{"a.png", array.Type{Shape: []int{2, 2}, Complex: true}, "real"},
		{"d.npy", array.Real(2), "is a folder"},
		{"none/a.npy", array.Real(2), "does not exist"},
	} {
		if err := CheckWritable(filepath.Join(folder, c.name), c.t); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s, %v: got %v, want %q", c.name, c.t, err, c.want)
		}
	}
	if err := CheckWritable(filepath.Join(folder, "a.PNG"), array.Real(2, 2, 3)); err != nil || len(must(os.ReadDir(folder))) != 1 {
		t.Errorf("got %v, and the folder holds %v", err, must(os.ReadDir(folder)))
	}
}
