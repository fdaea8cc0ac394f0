// Package sharedtest finds the reference material that lives beside the
// checkout, in ../shared.
package sharedtest

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns the path of a file in the shared folder. Where the folder is
// absent it skips the test, or fails it if PROX_REQUIRE_SHARED is set.
func Path(t testing.TB, elements ...string) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	root := filepath.Join(filepath.Dir(here), "..", "..", "..", "shared")
	if _, err := os.Stat(root); err != nil {
		if os.Getenv("PROX_REQUIRE_SHARED") != "" {
			t.Fatalf("the reference material is required: %v", err)
		}
		t.Skip("skipped: the reference material, ../shared, is absent")
	}
	return filepath.Join(append([]string{root}, elements...)...)
}
