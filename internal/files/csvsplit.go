package files

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	separators  = ",;\t| " // in order of preference
	commentMark = '\x01'   // replaces "# ", since "#N/A" and "#3" are cells
	sampleRows  = 100
)

// row is a line of a table that is not empty.
type row struct {
	line  int
	cells []string // trimmed
}

// extent counts the cells up to the last that is filled.
func (r row) extent() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// sheet is a text file split into cells.
type sheet struct {
	lines     []string
	separator rune
	declared  bool // by a first line such as "sep=;"
}

func newSheet(content string) sheet {
	s := sheet{lines: strings.Split(content, "\n")}
	for i, line := range s.lines {
		if line == "#" || strings.HasPrefix(line, "# ") {
			s.lines[i] = string(commentMark) + line[1:]
		}
	}
	mark, found := strings.CutPrefix(strings.Trim(s.lines[0], `"`), "sep=")
	if found && mark != "" && strings.Contains(separators, mark[:1]) {
		s.lines[0], s.separator, s.declared = "", rune(mark[0]), true
	} else {
		s.separator = guessSeparator(s.lines)
	}
	return s
}

// guessSeparator returns the separator under which most of the first lines'
// text is numbers. It must divide most of those lines, or the last of them.
func guessSeparator(lines []string) rune {
	best, bestScore := ',', 0
	for _, separator := range separators {
		rows, _ := splitRows(lines[:min(len(lines), sampleRows)], separator) // a bad quote just ends the sample
		score, divided := 0, 0
		for _, r := range rows {
			if len(r.cells) == 1 {
				continue
			}
			divided++
			for _, cell := range r.cells {
				if cell == "" || isNumber(cell) {
					score += len(cell) + 1
				}
			}
		}
		if score > bestScore && (2*divided > len(rows) || len(rows[len(rows)-1].cells) > 1) {
			best, bestScore = separator, score
		}
	}
	return best
}

// splitRows returns the rows, as far as they can be read.
func splitRows(lines []string, separator rune) ([]row, error) {
	content := strings.Join(lines, "\n")
	if separator == ' ' {
		content = strings.ReplaceAll(content, "\t", " ")
	}
	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma, reader.Comment, reader.FieldsPerRecord = separator, commentMark, -1
	reader.TrimLeadingSpace = separator != '\t'
	var rows []row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if parseErr, ok := errors.AsType[*csv.ParseError](err); ok {
			return rows, fmt.Errorf(`row %d: a quote is unmatched; enclose the whole cell in quotes, and write "" for one inside it`, parseErr.StartLine)
		} else if err != nil {
			return rows, err
		}
		r := row{cells: cells}
		r.line, _ = reader.FieldPos(0)
		for i, cell := range cells {
			cells[i] = strings.TrimSpace(cell)
		}
		if separator == ' ' {
			r.cells = cells[:max(1, r.extent())]
		}
		// A lone "" is a missing value; any other row without a value is blank.
		if r.extent() > 0 || strings.TrimSpace(lines[r.line-1]) == `""` {
			rows = append(rows, r)
		}
	}
}

// commaEvidence looks at comma-separated rows that could be one column with
// decimal commas: 1,5. It counts the kinds of evidence that they are, and
// returns a row to show.
func commaEvidence(above, rows []row) (evidence int, example row) {
	isDigits := func(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
	var undivided, zeros bool
	for _, r := range rows {
		if len(r.cells) > 2 || !isDigits(strings.TrimLeft(r.cells[0], "+-−")) {
			return 0, row{}
		}
		if len(r.cells) == 1 {
			undivided = true
			continue
		}
		fraction, _, _ := strings.Cut(strings.ToLower(r.cells[1]), "e")
		if !isDigits(fraction) {
			return 0, row{}
		}
		zeros = zeros || r.cells[0] == "-0" || len(fraction) > 1 && fraction[0] == '0'
		if example.cells == nil {
			example = r
		}
	}
	if example.cells == nil {
		return 0, row{}
	}
	oneName := len(above) > 0 && len(above[len(above)-1].cells) == 1
	return len(slices.DeleteFunc([]bool{undivided, zeros, oneName}, func(holds bool) bool { return !holds })), example
}
