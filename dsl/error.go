package dsl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const (
	maxErrorsShown = 10
	excerptRunes   = 100 // of a longer line, only the part round the error is shown
	excerptLead    = 40  // runes kept before the error in such a part
	indent         = "  "
)

// Error is a fault at a place in a program.
type Error struct {
	Source  *Source // nil if the fault has no place
	Span    Span
	Message string // the cause
	Hint    string // the cure; may be empty
	Cause   error  // for errors.Is and errors.As; not printed
}

// Error renders the place and message, the line with carets under the span,
// and the hint.
func (e *Error) Error() string {
	text := e.Message
	if e.Source != nil {
		line, column := e.Source.Position(e.Span.Start)
		text = fmt.Sprintf("%d:%d: %s", line, column, text)
		if e.Source.Name != "" {
			text = e.Source.Name + ":" + text
		}
		if code, carets := e.Source.excerpt(e.Span); code != "" {
			text += "\n" + indent + code + "\n" + indent + carets
		}
	}
	if e.Hint != "" {
		text += "\n" + indent + strings.ReplaceAll(e.Hint, "\n", "\n"+indent)
	}
	return text
}

// Unwrap returns the Cause.
func (e *Error) Unwrap() error { return e.Cause }

// excerpt returns the line on which span starts, and the carets to print
// beneath it.
func (s *Source) excerpt(span Span) (code, carets string) {
	start := s.clamp(span.Start)
	lineEnd := start + lineLength(s.Text[start:])
	end := min(max(span.End, start), lineEnd)
	before := []rune(strings.TrimLeftFunc(s.Text[s.lineStart(start):start], isSpace))
	rest := []rune(strings.TrimRightFunc(s.Text[start:lineEnd], isSpace))
	marked := min(len([]rune(s.Text[start:end])), len(rest))

	head, tail := "", ""
	if len(before)+len(rest) > excerptRunes {
		if keep := max(excerptLead, excerptRunes-len(rest)); len(before) > keep {
			head, before = "...", before[len(before)-keep:]
		}
		if keep := excerptRunes - len(before); len(rest) > keep {
			tail, rest, marked = "...", rest[:keep], min(marked, keep)
		}
	}
	left, under := head+printable(before), printable(rest[:marked])
	code = strings.TrimRight(left+under+printable(rest[marked:])+tail, " ")
	return code, strings.Repeat(" ", cells(left)) + strings.Repeat("^", max(1, cells(under)))
}

// printable replaces what would move a terminal's cursor unpredictably.
func printable(runes []rune) string {
	return strings.Map(func(r rune) rune {
		switch {
		case isSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, string(runes))
}

// cells returns the width of text on a terminal.
func cells(text string) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// ErrorList is several errors, reported together.
type ErrorList []*Error

// Error renders the first few distinct errors in source order, and counts the rest.
func (l ErrorList) Error() string {
	sorted := slices.Clone(l)
	sourceOrder := map[*Source]int{}
	for _, e := range l {
		if _, ok := sourceOrder[e.Source]; !ok {
			sourceOrder[e.Source] = len(sourceOrder)
		}
	}
	slices.SortStableFunc(sorted, func(a, b *Error) int {
		return cmp.Or(cmp.Compare(sourceOrder[a.Source], sourceOrder[b.Source]), cmp.Compare(a.Span.Start, b.Span.Start))
	})

	seen := map[Error]bool{}
	var parts []string
	for _, e := range sorted {
		key := Error{Source: e.Source, Span: Span{Start: e.Span.Start}, Message: e.Message}
		if !seen[key] && len(parts) < maxErrorsShown {
			parts = append(parts, e.Error())
		}
		seen[key] = true
	}
	switch more := len(seen) - len(parts); {
	case more == 1:
		parts = append(parts, "and 1 more error")
	case more > 1:
		parts = append(parts, fmt.Sprintf("and %d more errors", more))
	}
	return strings.Join(parts, "\n")
}

// Unwrap returns the errors, for errors.Is and errors.As.
func (l ErrorList) Unwrap() []error {
	errs := make([]error, len(l))
	for i, e := range l {
		errs[i] = e
	}
	return errs
}

// Err returns the list as an error, or nil if it is empty.
func (l ErrorList) Err() error {
	if len(l) == 0 {
		return nil
	}
	return l
}
