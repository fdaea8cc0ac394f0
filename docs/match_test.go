package docs_test

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const ellipsis = "…"

var (
	number = regexp.MustCompile(`^-?\d+(?:\.(\d+))?(?:e([-+]?\d+))?$`)
	token  = regexp.MustCompile(`(?:-?\d+(?:\.\d+)?(?:e[-+]?\d+)?|[\pL_][\pL\pN_]*)…?|\S`)
)

// matches reports whether output is what a page shows. Spacing does not count, an
// ellipsis stands for anything, and a number must agree to the digits shown.
func matches(shown, output string) bool {
	got := token.FindAllString(output, -1)
	// reached[i] says that the pattern so far can match got[:i].
	reached := make([]bool, len(got)+1)
	reached[0] = true
	for _, want := range token.FindAllString(shown, -1) {
		stem, open := strings.CutSuffix(want, ellipsis)
		if stem != "" {
			for i := len(got) - 1; i >= 0; i-- {
				reached[i+1] = reached[i] && (agree(stem, got[i]) || open && strings.HasPrefix(got[i], stem))
			}
			reached[0] = false
		}
		if first := slices.Index(reached, true); open && first >= 0 {
			for i := first; i < len(reached); i++ {
				reached[i] = true
			}
		}
	}
	return reached[len(got)]
}

func agree(shown, got string) bool {
	parts := number.FindStringSubmatch(shown)
	if parts == nil || !number.MatchString(got) {
		return shown == got
	}
	a, _ := strconv.ParseFloat(shown, 64)
	b, _ := strconv.ParseFloat(got, 64)
	exponent, _ := strconv.Atoi(parts[2])
	return math.Abs(a-b) <= 0.500001*math.Pow10(exponent-len(parts[1]))
}

func TestMatches(t *testing.T) {
	for _, c := range []struct {
		shown, output string
		want          bool
	}{
		{"x = [1.23, 2]", "x = [1.2349,\n 2]\n", true},
		{"1.23", "1.236", false},
		{"1.23", "-1.23", false},
		{"0.000", "-3e-17", true},
		{"1.2e-07", "1.24e-07", true},
		{"1.2e-07", "1.3e-07", false},
		{"16 iterations", "17 iterations", false},
		{"l1", "l2", false},
		{"a … 2 b", "a 1 b\n2 b", true},
		{"a … b", "a b", true},
		{"a … b", "a b c", false},
		{"0.66… conv…", "0.6666 converged", true},
		{"0.65…", "0.6666", false},
		{"a", "a b", false},
		{"a b", "a", false},
	} {
		if matches(c.shown, c.output) != c.want {
			t.Errorf("matches(%q, %q) is not %v", c.shown, c.output, c.want)
		}
	}
}
