package files

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/prox/prox/internal/array"
)

// quadrants is 16 high and 32 wide, with levels 0, 1 above 2, 3, in thirds.
func quadrants() image.Image {
	img := image.NewGray(image.Rect(0, 0, 32, 16))
	for i := range img.Pix {
		img.Pix[i] = uint8(85 * (i/256*2 + i%32/16))
	}
	return img
}

func encodePNG(img image.Image) string {
	var out bytes.Buffer
	must(0, png.Encode(&out, img))
	return out.String()
}

func encodeJPEG(img image.Image, orientation byte) string {
	var out bytes.Buffer
	must(0, jpeg.Encode(&out, img, &jpeg.Options{Quality: 100}))
	exif := "\xff\xe1\x00\x1eExif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00" + string(orientation) + "\x00\x00"
	return out.String()[:2] + exif + out.String()[2:]
}

func TestTransparentPixelsKeepTheirColour(t *testing.T) {
	bounds := image.Rect(0, 0, 1, 1)
	for _, img := range []image.Image{
		&image.NRGBA{Pix: []byte{255, 51, 0, 0}, Stride: 4, Rect: bounds},
		&image.NRGBA64{Pix: []byte{255, 255, 51, 51, 0, 0, 0, 1}, Stride: 8, Rect: bounds},
		image.NewPaletted(bounds, color.Palette{color.NRGBA{R: 255, G: 51}}),
	} {
		wantArray(t, "a.png", encodePNG(img), &array.Array{Type: array.Real(1, 1, 3), Data: []float64{1, 0.2, 0}})
	}
}

func TestJPEGOrientation(t *testing.T) {
	// The stored quadrants at the upright picture's corners, in reading order.
	for i, want := range [][4]float64{
		{0, 1, 2, 3}, {1, 0, 3, 2}, {3, 2, 1, 0}, {2, 3, 0, 1}, {0, 2, 1, 3}, {2, 0, 3, 1}, {3, 1, 2, 0}, {1, 3, 0, 2},
	} {
		a := must(readContent("a.jpg", encodeJPEG(quadrants(), byte(i+1))))
		width := a.Shape[1]
		var got [4]float64
		for corner, k := range []int{0, width - 1, a.Size() - width, a.Size() - 1} {
			got[corner] = math.Round(3 * a.Data[k])
		}
		if got != want || a.Rank() != 2 || (width == 16) != (i >= 4) {
			t.Errorf("orientation %d: got a %v with corners %v, want %v", i+1, a.Type, got, want)
		}
	}
}

func TestColourJPEG(t *testing.T) {
	img := &image.RGBA{Pix: []byte{204, 102, 51, 255}, Stride: 4, Rect: image.Rect(0, 0, 1, 1)}
	want := &array.Array{Type: array.Real(1, 1, 3), Data: []float64{0.8, 0.4, 0.2}}
	if got := must(readContent("a.jpeg", encodeJPEG(img, 1))); !near(got, want, 2.0/255) {
		t.Errorf("got %v, want %v", got.Data, want.Data)
	}
}

func TestImagesWithFalseSizes(t *testing.T) {
	data := []byte(encodePNG(quadrants()))
	binary.BigEndian.PutUint64(data[16:], 30000<<32|30000)
	binary.BigEndian.PutUint32(data[29:], crc32.ChecksumIEEE(data[12:29]))
	wantError(t, "a.png", string(data), "30000×30000 pixels")
	wantError(t, "a.jpg", strings.Replace(encodeJPEG(quadrants(), 1), "\x08\x00\x10\x00\x20", "\x08\xff\xff\xff\xff", 1), "65535×65535 pixels")
}
