package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/prox/prox"
)

const (
	lineWidth = 100
	allDigits = -1 // as many as read back to the same number
)

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func formatReal(v float64, digits int) string {
	switch {
	case v == 0:
		return "0" // also for −0
	case math.IsInf(v, 1):
		return "inf"
	case digits == allDigits && math.Abs(v) >= 1 && math.Abs(v) < 1e15:
		return strconv.FormatFloat(v, 'f', digits, 64)
	}
	return strings.ToLower(strconv.FormatFloat(v, 'g', digits, 64))
}

func formatElement(a *prox.Array, i, digits int) string {
	if a.Complex == nil {
		return formatReal(a.Real[i], digits)
	}
	z, sign := a.Complex[i], "+"
	if imag(z) < 0 {
		sign = "-"
	}
	return formatReal(real(z), digits) + sign + formatReal(math.Abs(imag(z)), digits) + "i"
}

// literal writes a as the language does, after prefix, with a line for each row.
func literal(prefix string, a *prox.Array, digits int) string {
	var b strings.Builder
	column, margin, next := 0, utf8.RuneCountInString(prefix), 0
	write := func(s string) {
		b.WriteString(s)
		column += utf8.RuneCountInString(s)
	}
	var block func(axis int)
	block = func(axis int) {
		if axis == len(a.Shape) {
			write(formatElement(a, next, digits))
			next++
			return
		}
		write("[")
		for i := range a.Shape[axis] {
			switch {
			case i == 0:
			case axis == len(a.Shape)-1 && column+len(formatElement(a, next, digits))+len(", ]") <= lineWidth:
				write(", ")
			default:
				column = margin + axis + 1
				b.WriteString(",\n" + strings.Repeat(" ", column))
			}
			block(axis + 1)
		}
		write("]")
	}
	write(prefix)
	block(0)
	return b.String()
}

// overview describes an array without listing it.
func overview(a *prox.Array) string {
	if len(a.Real) < 2 {
		return typeOf(a).String()
	}
	return fmt.Sprintf("%s in [%s, %s]", typeOf(a), formatReal(slices.Min(a.Real), 4), formatReal(slices.Max(a.Real), 4))
}
