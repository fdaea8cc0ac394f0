package files

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// parseCell reads a cell whose decimal mark is '.' or ','. The other mark may
// group thousands. A missing value is NaN.
func parseCell(cell string, decimal byte) (z complex128, isComplex, ok bool) {
	if decimal == '.' {
		if v, err := strconv.ParseFloat(cell, 64); err == nil {
			return complex(v, 0), false, true
		}
	}
	switch cell {
	case "", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "-nan":
		return complex(math.NaN(), 0), false, true
	case "TRUE", "True", "true":
		return 1, false, true
	case "FALSE", "False", "false":
		return 0, false, true
	}
	if cell, ok = ungroup(strings.ReplaceAll(cell, "−", "-"), decimal); !ok {
		return 0, false, false
	}
	if v, err := strconv.ParseFloat(cell, 64); err == nil {
		return complex(v, 0), false, true
	}
	// NumPy writes (1+2j), and MATLAB 1 + 2i; but (5) is an accountant's −5.
	cell = strings.TrimSuffix(strings.TrimPrefix(cell, "("), ")")
	if !strings.HasSuffix(cell, "i") && !strings.HasSuffix(cell, "j") {
		return 0, false, false
	}
	cell = strings.ReplaceAll(strings.ReplaceAll(cell, " + ", "+"), " - ", "-")
	z, err := strconv.ParseComplex(strings.ReplaceAll(cell[:len(cell)-1], "+-", "-")+"i", 128)
	return z, true, err == nil
}

// ungroup removes the marks between thousands, which must be in their places,
// and makes the decimal mark a point.
func ungroup(cell string, decimal byte) (string, bool) {
	const digits = "0123456789"
	other := string(otherMark(decimal))
	unsigned := strings.TrimLeft(cell, "+-")
	rest := strings.TrimLeft(unsigned, digits)
	if leading := len(unsigned) - len(rest); leading >= 1 && leading <= 3 && unsigned[0] != '0' {
		for _, mark := range []string{other, "\u00a0", "\u202f", "'", "’"} {
			if !strings.HasPrefix(rest, mark) {
				continue
			}
			whole, tail := []string{cell[:len(cell)-len(rest)]}, rest
			for strings.HasPrefix(tail, mark) {
				group := tail[len(mark):]
				if tail = strings.TrimLeft(group, digits); len(group)-len(tail) != 3 {
					return "", false
				}
				whole = append(whole, group[:3])
			}
			if tail != "" && tail[0] != decimal {
				return "", false
			}
			cell = strings.Join(whole, "") + tail
		}
	}
	return strings.ReplaceAll(cell, ",", "."), !strings.Contains(cell, other)
}

func otherMark(decimal byte) byte {
	if decimal == '.' {
		return ','
	}
	return '.'
}

func readsWith(cell string, decimal byte) bool {
	_, _, ok := parseCell(cell, decimal)
	return ok
}

func isNumber(cell string) bool { return cell != "" && (readsWith(cell, '.') || readsWith(cell, ',')) }

// decimalMark returns the mark of the first cell that reads only one way.
// Without one, 1.234 and 1,234 are decimals where the separator makes that
// usual, and are ambiguous elsewhere.
func (t *table) decimalMark(columns []int) (byte, error) {
	usual := byte('.')
	if t.separator == ';' {
		usual = ','
	}
	var doubt error
	for _, r := range t.rows {
		for _, column := range columns {
			cell := r.cells[column]
			if !strings.ContainsAny(cell, ".,") {
				continue
			}
			switch point, comma := readsWith(cell, '.'), readsWith(cell, ','); {
			case point && !comma:
				return '.', nil
			case comma && !point:
				return ',', nil
			case point && doubt == nil && strings.IndexByte(cell, usual) < 0:
				doubt = fmt.Errorf("%s: the mark in %s could start decimals or group thousands; add a 0 to the decimals, or save without grouping",
					t.place(r, column), quote(cell))
			}
		}
	}
	return usual, doubt
}

func (t *table) notANumber(r row, column int, decimal byte) error {
	cell := r.cells[column]
	problem := "is not a number; write a plain one such as -1.5e3"
	switch {
	case readsWith(cell, otherMark(decimal)):
		problem = fmt.Sprintf("does not use %q as its decimal mark, as other cells do; use one mark throughout", string(decimal))
	case t.header.cells != nil && t.width > 1:
		problem += `, or pick the columns to read by adding ":name,name" to the path`
	}
	return fmt.Errorf("%s: %s %s", t.place(r, column), quote(cell), problem)
}
