// Package files reads and writes arrays in the formats that docs/files.md
// describes. A file's extension picks its format.
package files

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/prox/prox/internal/array"
)

// format is one kind of file. Its errors leave naming the file to the caller.
type format struct {
	read     func(in *io.SectionReader, selector string) (*array.Array, error)
	hasParts bool // takes a selector

	write func(w io.Writer, a *array.Array) (warning string, err error) // of a dense array; nil if read-only
	holds func(t array.Type) error                                      // nil if every type fits
}

func formats() map[string]format {
	return map[string]format{
		".npy":  {read: readNPY, write: writeNPY},
		".npz":  {read: readNPZ, hasParts: true},
		".csv":  {read: readCSV, hasParts: true, write: csvWriter(','), holds: csvHolds},
		".tsv":  {read: readCSV, hasParts: true, write: csvWriter('\t'), holds: csvHolds},
		".txt":  {read: readCSV, hasParts: true, write: csvWriter('\t'), holds: csvHolds},
		".mtx":  {read: readMatrixMarket},
		".png":  {read: readPNG, write: writePNG, holds: pngHolds},
		".jpg":  {read: readJPEG},
		".jpeg": {read: readJPEG},
	}
}

func formatOf(path string) (format, bool) {
	f, ok := formats()[strings.ToLower(filepath.Ext(path))]
	return f, ok
}

// extensions lists the extensions of the formats that keep accepts.
func extensions(keep func(format) bool) string {
	all := formats()
	maps.DeleteFunc(all, func(_ string, f format) bool { return !keep(f) })
	return strings.Join(slices.Sorted(maps.Keys(all)), ", ")
}

// foreign returns the error for a file that is not in the expected format,
// naming its real one where the first bytes tell.
func foreign(in io.ReaderAt, expected string) error {
	if actual := sniff(in); actual != "" && actual != expected {
		return fmt.Errorf("this is %s, not %s; correct its extension or convert it", actual, expected)
	}
	return fmt.Errorf("this is not %s; check its extension, or save it again", expected)
}

// What sniff calls the formats that have a reader.
const (
	npyFile          = "a NumPy .npy file"
	zipFile          = "a zip archive (.npz, .xlsx)"
	pngFile          = "a PNG image"
	jpegFile         = "a JPEG image"
	matrixMarketFile = "a Matrix Market file"
)

func sniff(in io.ReaderAt) string {
	var head [32]byte
	n, _ := in.ReadAt(head[:], 0) // a short file matches less
	for _, known := range [][2]string{
		{npyMagic, npyFile}, {"PK\x03\x04", zipFile}, {"\x89PNG\r\n\x1a\n", pngFile}, {"\xff\xd8\xff", jpegFile},
		{"%%MatrixMarket", matrixMarketFile}, {"\x1f\x8b", "a gzip archive"}, {"\x89HDF", "an HDF5 file"},
		{"II*\x00", "a TIFF image"}, {"MM\x00*", "a TIFF image"}, {"\xd0\xcf\x11\xe0", "an Excel workbook"},
		{"<!DOCTYPE", "a web page"}, {"version https://git-lfs", "a Git LFS pointer"},
	} {
		if strings.HasPrefix(string(head[:n]), known[0]) {
			return known[1]
		}
	}
	return ""
}
