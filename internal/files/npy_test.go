package files

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/prox/prox/internal/array"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func npy(descr string, columnMajor bool, shape string, values any) string {
	var order binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s)}\n", descr, map[bool]string{true: "True", false: "False"}[columnMajor], shape)
	header := binary.LittleEndian.AppendUint32([]byte(npyMagic+"\x03\x00"), uint32(len(dict)))
	return string(must(binary.Append(append(header, dict...), order, values)))
}

func integers(values ...int32) string { return npy("<i4", false, fmt.Sprint(len(values), ","), values) }

// npz takes names and contents in turn.
func npz(members ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for member := range slices.Chunk(members, 2) {
		must(must(w.Create(member[0] + ".npy")).Write([]byte(member[1])))
	}
	must(0, w.Close())
	return out.String()
}

// sciPy returns a 2×4 sparse matrix.
func sciPy(layout string, members ...string) string {
	return npz(append(members, "format", npy("|S3", false, "", []byte(layout)), "shape", integers(2, 4))...)
}

func TestNPYTypes(t *testing.T) {
	for name, values := range map[string]any{
		"i1": []int8{-2, 3}, "i2": []int16{-2, 3}, "i4": []int32{-2, 3}, "i8": []int64{-2, 3},
		"f2": []uint16{0xc000, 0x4200}, "f4": []float32{-2, 3}, "f8": []float64{-2, 3},
	} {
		for _, order := range []string{"<", ">"} {
			wantArray(t, "a.npy", npy(order+name, false, "2L,", values), array.Vector(-2, 3))
		}
	}
	for name, value := range map[string]any{"u1": uint8(1 << 7), "u2": uint16(1 << 15), "u4": uint32(1 << 31), "u8": uint64(1 << 63)} {
		wantArray(t, "a.npy", npy(">"+name, false, "", value), array.Scalar(math.Exp2(float64(8*binary.Size(value)-1))))
	}
	wantArray(t, "a.npy", npy("<f2", false, "3,", []uint16{1, 0xfc00, 0x7e00}), array.Vector(0x1p-24, math.Inf(-1), math.NaN()))
	wantArray(t, "a.npy", npy(">c8", false, "", complex64(1-2i)), complexArray(nil, 1, -2))
	wantArray(t, "a.npy", npy("<f16", false, "2,", []uint64{3 << 62, 0xabc000, 0, 0}), array.Vector(-3, 0))
	wantError(t, "a.npy", npy("<f16", false, "1,", []uint64{0, 0x3fff << 48}), "x86") // 1 as an IEEE quadruple
	wantError(t, "a.npy", npy("|O", false, "1,", uint64(0)), "not a number")
	wantError(t, "a.npy", npy("<f8", false, "0, 3", []float64{}), "no elements")
}

func TestColumnMajor(t *testing.T) {
	want := array.New(array.Type{Shape: []int{33, 2, 3, 35}, Complex: true})
	stored := make([]complex128, want.Size())
	for n := range stored {
		i, j, k, l := n/(2*3*35), n/(3*35)%2, n/35%3, n%35
		want.Data[2*n], want.Data[2*n+1] = float64(n), float64(-n)
		stored[i+33*(j+2*(k+3*l))] = complex(float64(n), float64(-n))
	}
	wantArray(t, "a.npy", npy("<c16", true, "33, 2, 3, 35", stored), want)
}

func TestNPZ(t *testing.T) {
	pair := npz("left", integers(1), "right", integers(2))
	wantArray(t, "a.npz:right", pair, array.Vector(2))
	wantError(t, "a.npz", pair, `holds "left", "right"`)
	wantError(t, "a.npz:rihgt", pair, `did you mean "right"?`)

	// This one compresses so well that its buffer has to grow.
	large := array.New(array.Real(20*chunkValues + 1))
	large.Data[0], large.Data[20*chunkValues] = 1, 2
	wantArray(t, "a.npz", npz("x", npy("<f8", false, fmt.Sprint(large.Size()), large.Data)), large)
}

func TestSciPyLayouts(t *testing.T) {
	want := matrix(4, 0, 0, 5, 0, 6, 7, 0, 0)
	for _, content := range []string{
		sciPy("csr", "indptr", integers(0, 1, 3), "indices", integers(2, 1, 0), "data", integers(5, 7, 6)),
		sciPy("csc", "indptr", integers(0, 1, 2, 3, 3), "indices", integers(1, 1, 0), "data", integers(6, 7, 5)),
		sciPy("coo", "row", integers(1, 0, 1, 1), "col", integers(1, 2, 0, 1), "data", integers(3, 5, 6, 4)),
		sciPy("coo", "coords", npy("<i4", false, "2, 3", []int32{0, 1, 1, 2, 0, 1}), "data", integers(5, 6, 7)),
		sciPy("bsr", "indptr", integers(0, 1, 2), "indices", integers(1, 0), "data", npy("|i1", false, "2, 1, 2", []int8{5, 0, 6, 7})),
		sciPy("dia", "offsets", integers(-1, 0, 2), "data", npy("|i1", false, "3, 3", []int8{6, 9, 9, 0, 7, 9, 9, 9, 5})),
	} {
		wantArray(t, "a.npz", content, want)
	}
	wantError(t, "a.npz", sciPy("csr", "indptr", integers(0, 2, 1), "indices", integers(0), "data", integers(1)), "do not agree")
	wantError(t, "a.npz", sciPy("coo", "row", integers(2), "col", integers(0), "data", integers(1)), "outside")
	wantError(t, "a.npz", sciPy("coo", "data", integers(1)), `no array "row"`)
}

func TestFalseSizes(t *testing.T) {
	terabyte := npy("<f8", false, "125000000000,", []float64{})
	wantError(t, "a.npy", terabyte, "1000000000000 bytes")
	wantError(t, "a.npy", npy("<f8", false, "4294967296, 4294967296", []float64{}), "cut short")
	wantError(t, "a.npy", npyMagic+"\x02\x00\xff\xff\xff\xff", "header claims")

	claiming := func(size int, content string) string {
		var packed, out bytes.Buffer
		deflate := must(flate.NewWriter(&packed, flate.BestSpeed))
		must(deflate.Write([]byte(content)))
		must(0, deflate.Close())
		w := zip.NewWriter(&out)
		header := &zip.FileHeader{Name: "x.npy", Method: zip.Deflate, CRC32: 1, CompressedSize64: uint64(packed.Len()), UncompressedSize64: uint64(size)}
		must(must(w.CreateRaw(header)).Write(packed.Bytes()))
		must(0, w.Close())
		return out.String()
	}
	one := integers(1)
	wantError(t, "a.npz", claiming(math.MaxInt32, terabyte), "more than the archive can hold")
	wantError(t, "a.npz", claiming(len(one), one+strings.Repeat("\x00", 1<<20)), "damaged")
	wantError(t, "a.npz", claiming(len(one), one), "checksum")
}

func BenchmarkRead(b *testing.B) {
	a := array.New(array.Real(2000, 2000))
	for i := range a.Data {
		a.Data[i] = math.Abs(math.Sin(float64(i)))
	}
	for _, name := range []string{"a.npy", "a.csv", "a.png"} {
		b.Run(name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), name)
			must(Write(path, a))
			b.SetBytes(int64(8 * a.Len()))
			for b.Loop() {
				must(Read(nil, path))
			}
		})
	}
}
