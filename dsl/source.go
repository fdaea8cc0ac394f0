package dsl

import (
	"strings"
	"unicode/utf8"
)

const byteOrderMark = "\ufeff"

// Source is a program's text, and the name that messages call it by.
type Source struct{ Name, Text string }

// Position returns the line and column of a byte offset. Both count from 1,
// and columns count runes.
func (s *Source) Position(offset int) (line, column int) {
	offset = s.clamp(offset)
	before := s.Text[:offset]
	line = 1 + strings.Count(before, "\n") + strings.Count(before, "\r") - strings.Count(before, "\r\n")
	return line, 1 + utf8.RuneCountInString(before[s.lineStart(offset):])
}

// Slice returns the text of a span on one line, with comments dropped and
// each run of white space outside a string folded to one space.
func (s *Source) Slice(span Span) string {
	start := s.clamp(span.Start)
	text := s.Text[start:max(start, s.clamp(span.End))]
	var out strings.Builder
	gap := false
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == '#':
			size, gap = lineLength(text), true
		case isSpace(r) || isLineEnd(r):
			gap = true
		default:
			if isQuote(r) {
				size, _ = stringLength(text)
			}
			if gap && out.Len() > 0 {
				out.WriteByte(' ')
			}
			out.WriteString(text[:size])
			gap = false
		}
		text = text[size:]
	}
	return out.String()
}

func (s *Source) clamp(offset int) int { return min(max(offset, 0), len(s.Text)) }

// lineStart returns the offset of the first visible byte on offset's line.
func (s *Source) lineStart(offset int) int {
	start := strings.LastIndexAny(s.Text[:offset], "\r\n") + 1
	if start == 0 && strings.HasPrefix(s.Text[:offset], byteOrderMark) {
		return len(byteOrderMark)
	}
	return start
}
