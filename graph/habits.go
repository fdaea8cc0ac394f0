package graph

import (
	"fmt"
	"slices"
	"unicode"
	"unicode/utf8"
)

// habitHint returns the cure for a name that other languages have, or "".
func habitHint(name string) string {
	switch name {
	case "norm", "norm1", "norm2", "norm_inf", "pnorm":
		return "the norms are l1(u), l2(u) and linf(u); the square of l2(u) is sqnorm(u)"
	case "sum_squares", "sumsquares", "sum_square":
		return "write sqnorm(u)"
	case "quad_form", "quadform":
		return "write x' Q x"
	case "pos", "relu", "maximum", "minimum":
		return "write max(u, 0) or min(u, 0), with any other array in place of 0"
	case "square", "power", "pow":
		return "write u^2, with any other exponent in place of 2"
	case "multiply", "diag":
		return "write w .* u to multiply each element, as a diagonal matrix does"
	case "transpose":
		return "write A'"
	case "nonnegative", "positive":
		return "write x >= 0, or x in nonneg"
	case "and":
		return `separate constraints with commas, and not with "and"`
	case "end":
		return "an index has no \"end\": write x[1:] for all from 1, and x[-1] for the last"
	}
	return ""
}

// gluedFactor returns A and x if name is Ax, for data A and a single letter x.
func (b *builder) gluedFactor(name string) (factor, rest string) {
	last, width := utf8.DecodeLastRuneInString(name)
	factor, rest = name[:len(name)-width], name[len(name)-width:]
	data, _ := Inputs(b.file)
	if unicode.IsLetter(last) && (b.Data[factor] != nil || slices.Contains(data, factor)) {
		return factor, rest
	}
	return "", ""
}

// nameHint returns the cure for an undefined name that is no misspelling, or "".
func (b *builder) nameHint(name string) string {
	if factor, rest := b.gluedFactor(name); factor != "" {
		return fmt.Sprintf("%s is one name; for the product write %s %s", name, factor, rest)
	}
	return habitHint(name)
}
