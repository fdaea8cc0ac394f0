package dsl

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// kind is the class of a token. The grammar refers to some by the names in
// tokenNames, and to symbols by their text.
type kind int

const (
	kindInvalid kind = iota // a stray character or an unterminated string
	kindName
	kindNumber
	kindString
	kindKeyword  // starts a statement
	kindOperator // stands between two operands
	kindRelation
	kindSymbol // a bracket, or one of , ; : '
	kindOption // the name in f(name=value)
	kindCall   // the "(" that opens a call's arguments
	kindIndex  // the "[" that opens an index
)

type token struct {
	Span
	kind       kind
	text       string // in its standard spelling
	startsLine bool
	spaced     bool // white space comes before it
}

func (t token) isSign() bool { return t.text == "+" || t.text == "-" }

func (t token) isOpener() bool { return t.text == "(" || t.text == "[" }

func (t token) isCloser() bool { return t.text == ")" || t.text == "]" }

func (t token) isInfix() bool { return t.kind == kindOperator || t.kind == kindRelation }

func (t token) endsOperand() bool {
	return t.kind == kindName || t.kind == kindNumber || t.kind == kindString || t.isCloser() || t.text == "'"
}

func isDeclarationWord(word string) bool {
	return word == "data" || word == "param" || word == "var" || word == "let"
}

// lex splits text into tokens. It cannot fail: what is not in the language
// becomes a token that the grammar rejects, and that diagnose explains.
func lex(text string) []token {
	var tokens []token
	startsLine, spaced := true, false
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRuneInString(text[at:])
		switch {
		case isLineEnd(r):
			startsLine, spaced = true, true
		case isSpace(r):
			spaced = true
		case r == '#':
			size = lineLength(text[at:])
		default:
			t := token{startsLine: startsLine, spaced: spaced}
			t.kind, t.text, size = scan(text[at:], r)
			t.Span = Span{at, at + size}
			tokens = append(tokens, t)
			startsLine, spaced = false, false
		}
		at += size
	}
	markDeclarations(tokens)
	return tokens
}

// markDeclarations makes keywords of data, param, var and let where they open
// a line or follow ";" and a word comes next. Elsewhere they are names.
func markDeclarations(tokens []token) {
	for i := range len(tokens) - 1 {
		t, next := &tokens[i], tokens[i+1]
		if !isDeclarationWord(t.text) || next.startsLine || !t.startsLine && tokens[i-1].text != ";" {
			continue
		}
		if next.kind == kindName || next.kind == kindNumber || next.kind == kindString {
			t.kind = kindKeyword
		}
	}
}

// scan reads the token that text starts with, whose first rune is r.
func scan(text string, r rune) (k kind, spelling string, size int) {
	if size = numberLength(text); size > 0 {
		return kindNumber, text[:size], size
	}
	if size = nameLength(text); size > 0 {
		return scanWord(text, size)
	}
	if isQuote(r) {
		size, closed := stringLength(text)
		if !closed {
			return kindInvalid, text[:size], size
		}
		return kindString, text[:size], size
	}
	switch pair := text[:min(2, len(text))]; pair {
	case "<=", ">=", "==", "!=", "~=", "=<", "=>":
		return kindRelation, pair, 2
	case ".*", "./", ".^", "**":
		return kindOperator, pair, 2
	case "||", "//", "&&":
		return kindInvalid, pair, 2
	}
	_, size = utf8.DecodeRuneInString(text)
	switch r {
	case '+', '-', '*', '/', '@', '^', '=':
		return kindOperator, text[:size], size
	case '−', '–':
		return kindOperator, "-", size
	case '<', '>', '≠':
		return kindRelation, text[:size], size
	case '≤':
		return kindRelation, "<=", size
	case '≥':
		return kindRelation, ">=", size
	case '(', ')', '[', ']', ',', ';', ':':
		return kindSymbol, text[:size], size
	case '\'', '’', '‘', '′':
		return kindSymbol, "'", size
	}
	return kindInvalid, text[:size], size
}

// scanWord reads the name or keyword whose first word is size bytes long.
func scanWord(text string, size int) (kind, string, int) {
	switch word := text[:size]; word {
	case "minimize", "minimise":
		return kindKeyword, "minimize", size
	case "maximize", "maximise":
		return kindKeyword, "maximize", size
	case "in":
		return kindRelation, word, size
	case "s":
		if strings.HasPrefix(text, "s.t.") {
			return kindKeyword, "s.t.", len("s.t.")
		}
	case "subject":
		rest := strings.TrimLeftFunc(text[size:], isSpace)
		if rest[:nameLength(rest)] == "to" {
			return kindKeyword, "s.t.", len(text) - len(rest) + len("to")
		}
	}
	return kindName, text[:size], size
}

func nameLength(text string) int {
	for i, r := range text {
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || !continuesName(r)) {
			return i
		}
	}
	return len(text)
}

func continuesName(r rune) bool {
	return unicode.IsDigit(r) || unicode.IsMark(r) || '₀' <= r && r <= '₉'
}

func numberLength(text string) int {
	has := func(at int, set string) bool { return at < len(text) && strings.IndexByte(set, text[at]) >= 0 }
	digits := func(at int) int {
		for has(at, "0123456789") {
			at++
		}
		return at
	}
	n := digits(0)
	// The point in 2.*x belongs to the operator.
	if has(n, ".") && !has(n+1, "*/^") && (n > 0 || digits(1) > 1) {
		n = digits(n + 1)
	}
	if n == 0 {
		return 0
	}
	if has(n, "eE") {
		exponent := n + 1
		if has(exponent, "+-") {
			exponent++
		} else if strings.HasPrefix(text[exponent:], "−") {
			exponent += len("−")
		}
		if end := digits(exponent); end > exponent {
			n = end
		}
	}
	if has(n, "i") && nameLength(text[n:]) == 1 {
		n++
	}
	return n
}
