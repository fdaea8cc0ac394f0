package manual

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/prox/prox/graph"
	"github.com/prox/prox/solvers"
	"github.com/prox/prox/stdlib/builtin"
)

func TestLibraryPageIsCurrent(t *testing.T) {
	page, err := os.ReadFile("../../docs/library.md")
	if err != nil {
		t.Fatal(err)
	}
	current, err := New().Refresh(string(page))
	if err != nil {
		t.Fatal(err)
	}
	if current != strings.ReplaceAll(string(page), "\r\n", "\n") {
		t.Error("docs/library.md is stale; run `go generate ./internal/manual`")
	}
}

func TestRefreshNeedsItsMarker(t *testing.T) {
	if _, err := New().Refresh("# Some other page\n"); err == nil {
		t.Error("a page without the marker was rewritten")
	}
}

func TestEveryEntryAndSolverIsDescribed(t *testing.T) {
	wanted := map[string][]string{}
	for name, e := range builtin.Library().With(graph.SpecialForms()...) {
		wanted[name] = append([]string{e.Signature, e.Formula, e.Help}, e.Examples...)
	}
	for _, s := range solvers.Methods() {
		wanted[s.Name] = append(wanted[s.Name], s.Summary)
		for _, o := range s.Options {
			wanted[s.Name] = append(wanted[s.Name], o.Name+" "+o.Help)
		}
	}
	unwrapped := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	m := New()
	index := strings.Fields(m.Index())
	for name, parts := range wanted {
		page, err := m.Page(name)
		if err != nil || !slices.Contains(index, name) {
			t.Errorf("%s is missing: %v", name, err)
		}
		for _, part := range parts {
			if !strings.Contains(unwrapped(page), unwrapped(part)) {
				t.Errorf("the page of %s lacks %q", name, part)
			}
		}
	}
}

func TestCellEscapesMarkupOutsideCode(t *testing.T) {
	got, want := cell("a*b <c> |d| k[j](u) `e*f|g`"), "a\\*b \\<c> \\|d\\| k[j\\](u) `e*f\\|g`"
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
