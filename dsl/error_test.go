package dsl

import (
	"errors"
	"io/fs"
	"strings"
	"testing"
)

func TestErrorRendering(t *testing.T) {
	long := strings.Repeat("a", 200)
	for _, c := range [][2]string{ // « and » enclose the span
		{"var x\r\nf(«A x» - y)\r\n", "p:2:3: m\n  f(A x - y)\n    ^^^\n  h"},
		{"\ufeff\t图\tλ «图»", "p:1:6: m\n  图 λ 图\n       ^^\n  h"},
		{"a + «f(x,\n y)»", "p:1:5: m\n  a + f(x,\n      ^^^^\n  h"},
		{"a +«»", "p:1:4: m\n  a +\n     ^\n  h"},
		{long + "«x»" + long, "p:1:201: m\n  ..." + long[:40] + "x" + long[:59] + "...\n  " + strings.Repeat(" ", 43) + "^\n  h"},
	} {
		span := Span{strings.Index(c[0], "«"), strings.Index(c[0], "»") - len("«")}
		source := &Source{Name: "p", Text: strings.NewReplacer("«", "", "»", "").Replace(c[0])}
		if got := (&Error{Source: source, Span: span, Message: "m", Hint: "h"}).Error(); got != c[1] {
			t.Errorf("got\n%s\nwant\n%s", got, c[1])
		}
	}
	if got := (&Error{Message: "m", Hint: "h"}).Error(); got != "m\n  h" {
		t.Errorf("without a source: got %q", got)
	}
}

func TestErrorList(t *testing.T) {
	var list ErrorList
	if list.Err() != nil {
		t.Error("an empty list is an error")
	}
	source := &Source{Name: "p", Text: strings.Repeat("x\n", 13)}
	for i := range 26 {
		start := 2 * (12 - i%13)
		list = append(list, &Error{Source: source, Span: Span{start, start + 1}, Message: "m", Cause: fs.ErrNotExist})
	}
	text := list.Error()
	if !strings.HasPrefix(text, "p:1:1: m") || strings.Count(text, ": m") != 10 || !strings.HasSuffix(text, "and 3 more errors") {
		t.Errorf("got\n%s", text)
	}
	if !errors.Is(list.Err(), fs.ErrNotExist) {
		t.Error("the cause is hidden")
	}
}

func TestSlice(t *testing.T) {
	source := &Source{Text: " f(a,  # why\r\n\t\"b  #c\") "}
	if got, want := source.Slice(Span{0, 1000}), `f(a, "b  #c")`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSuggest(t *testing.T) {
	names := []string{"sqnorm", "l1", "l2", "l21", "tv", "A", "x", "lambda", "nuclear", "sum", "sin"}
	for typed, want := range map[string]string{
		"sqnrom": "sqnorm", "SQNORM": "sqnorm", "lamda": "lambda", "nuclaer": "nuclear", "TV": "tv", "a": "A",
		"l12": "l21", "sim": "sin", "y": "", "l3": "", "tx": "", "": "", "wavelet": "", "x": "",
	} {
		if got := Suggest(typed, names); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", typed, got, want)
		}
	}
}
