package dsl

import "unicode"

// Costs of the slips that turn one spelling into another.
const (
	caseCost = 1
	swapCost = 6
	editCost = 10
)

// Suggest returns the candidate that name is most likely a misspelling of, or
// "" if none is near. The order of the candidates does not matter.
func Suggest(name string, candidates []string) string {
	typed := []rune(name)
	best, bestCost := "", 0
	for _, candidate := range candidates {
		meant := []rune(candidate)
		// One edit is allowed for every three letters, up to three; a name
		// of one or two letters may differ only in case or order.
		edits := min(len(typed), len(meant)+1, 9) / 3
		if candidate == name || max(len(typed)-len(meant), len(meant)-len(typed)) > edits {
			continue
		}
		cost := spellingDistance(typed, meant)
		if cost >= (edits+1)*editCost {
			continue
		}
		if best == "" || cost < bestCost || cost == bestCost && candidate < best {
			best, bestCost = candidate, cost
		}
	}
	return best
}

// spellingDistance is the weighted optimal string alignment distance.
func spellingDistance(a, b []rune) int {
	same := func(i, j int) bool { return unicode.ToLower(a[i]) == unicode.ToLower(b[j]) }
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j * editCost
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = (i + 1) * editCost
		for j := range b {
			replace := editCost
			if a[i] == b[j] {
				replace = 0
			} else if same(i, j) {
				replace = caseCost
			}
			row[j+1] = min(previous[j]+replace, previous[j+1]+editCost, row[j]+editCost)
			if i > 0 && j > 0 && same(i, j-1) && same(i-1, j) {
				row[j+1] = min(row[j+1], older[j-1]+swapCost)
			}
		}
	}
	return row[len(b)]
}
