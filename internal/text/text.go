// Package text decodes text files as editors and spreadsheets save them.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns data as UTF-8, without a byte-order mark. It reads UTF-8,
// UTF-16 and UTF-32, takes other text for Windows-1252, and rejects binary
// data. Line ends are left as they are.
func Decode(data []byte) (string, error) {
	if from, unit := detect(data); from != nil {
		if len(data)%unit != 0 {
			return "", fmt.Errorf("the UTF-%d text ends in the middle of a character; save or copy the file again", 8*unit)
		}
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("the text cannot be decoded (%w); save it as UTF-8", err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("this is binary data, not text; save it as plain text in UTF-8")
	}
	// DOS tools end a file with Ctrl-Z.
	return strings.TrimSuffix(strings.TrimLeft(string(data), "\ufeff"), "\x1a"), nil
}

// detect returns the encoding, nil for UTF-8, and the bytes in its code unit.
func detect(data []byte) (from encoding.Encoding, unit int) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero high bytes of its ASCII characters.
	var zeros [2]int
	sample := data[:min(len(data), 1024)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostlyZero := func(parity int) bool { return zeros[parity] > len(sample)/4 && zeros[1-parity] <= len(sample)/64 }

	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case starts("\xff\xfe") || mostlyZero(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case starts("\xfe\xff") || mostlyZero(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	case utf8.Valid(data):
		return nil, 1
	case starts("\ufeff"):
		return unicode.UTF8, 1 // marks the damaged bytes
	}
	return charmap.Windows1252, 1
}
