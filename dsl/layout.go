package dsl

// statement is the tokens of one declaration, objective or constraint.
type statement struct {
	tokens       []token
	isConstraint bool

	hasRelation bool // outside brackets
	hasValue    bool // has an "=" outside brackets
	// joined is the first line-opening minus that was taken to continue the
	// statement although the statement was already complete.
	joined *token
	// ambiguous is set if what came after joined reads as well the other way.
	ambiguous bool
}

func (s *statement) isDeclaration() bool {
	return s.tokens[0].kind == kindKeyword && isDeclarationWord(s.tokens[0].text)
}

func (s *statement) span() Span { return Span{s.tokens[0].Start, s.tokens[len(s.tokens)-1].End} }

// splitStatements applies the rules for line ends, ";", "s.t." and the commas
// between constraints, and drops those separators. It also returns each
// "s.t." that no constraint follows.
func splitStatements(tokens []token) (statements []*statement, dangling []token) {
	var (
		current       *statement
		subjectTo     []token // those still waiting for a constraint
		inConstraints bool
		depth         int
	)
	for i, t := range tokens {
		switch {
		case t.text == "s.t.":
			current, depth, inConstraints = nil, 0, true
			subjectTo = append(subjectTo[:0], t)
			continue
		case t.kind == kindKeyword && (t.startsLine || tokens[i-1].text == ";" || current == nil):
			current, depth = nil, 0
			inConstraints = inConstraints && isDeclarationWord(t.text)
		case depth > 0:
		case t.text == ";", t.text == "," && inConstraints && (current == nil || current.isConstraint):
			current = nil
			continue
		case t.startsLine && current != nil && !current.takesLine(tokens[i:]):
			current = nil
		}

		if current == nil {
			current = &statement{isConstraint: inConstraints && t.kind != kindKeyword}
			statements = append(statements, current)
			if current.isConstraint {
				subjectTo = nil
			}
		}
		current.tokens = append(current.tokens, t)
		switch {
		case t.isOpener():
			depth++
		case t.isCloser():
			depth = max(0, depth-1)
		case depth > 0:
		case t.kind == kindRelation:
			current.hasRelation = true
			current.ambiguous = current.isConstraint && current.joined != nil
		case t.text == "=":
			current.hasValue = true
		}
	}
	return statements, subjectTo
}

// takesLine reports whether the line that rest starts with continues s, which
// has no bracket open.
func (s *statement) takesLine(rest []token) bool {
	first, last := rest[0], s.tokens[len(s.tokens)-1]
	switch {
	case last.isInfix() || last.kind == kindKeyword:
		return true
	case !first.isSign():
		return first.isInfix()
	case s.isDeclaration():
		// Nothing can be added to `var x` or to a path.
		if !s.hasValue || last.kind == kindString {
			return false
		}
	case !s.isConstraint || !s.hasRelation:
		return true
	case lineHasRelation(rest):
		s.ambiguous = s.ambiguous || s.joined != nil && first.text == "+"
		return false
	}
	if first.text == "-" && s.joined == nil {
		s.joined = &rest[0]
	}
	return true
}

// lineHasRelation reports whether there is a relation before the first place
// where a constraint could end.
func lineHasRelation(line []token) bool {
	depth := 0
	for i, t := range line {
		switch {
		case t.kind == kindKeyword:
			return false
		case depth == 0 && (t.text == "," || t.text == ";" || i > 0 && t.startsLine && !line[i-1].isInfix()):
			return false
		case t.isOpener():
			depth++
		case t.isCloser():
			depth = max(0, depth-1)
		case depth == 0 && t.kind == kindRelation:
			return true
		}
	}
	return false
}

// markBrackets tells calls from groups, indices from lists and options from
// names, so that the grammar never has to look ahead. It drops trailing commas.
func markBrackets(tokens []token) []token {
	marked := make([]token, 0, len(tokens))
	var open []token
	var previous, closed token // closed is the opener of the last closed bracket
	for _, t := range tokens {
		takesSuffix := previous.endsOperand() && previous.kind != kindNumber && previous.kind != kindString
		afterGroup := previous.text == ")" && closed.kind != kindCall
		last := len(marked) - 1
		switch {
		case t.text == "(" && takesSuffix && !afterGroup:
			t.kind = kindCall
		case t.text == "[" && takesSuffix && !t.spaced:
			t.kind = kindIndex
		case len(open) == 0:
		case t.text == "=" && previous.kind == kindName && open[len(open)-1].kind == kindCall:
			if before := marked[last-1]; before.kind == kindCall || before.text == "," {
				marked[last].kind = kindOption
			}
		case t.isCloser():
			closed, open = open[len(open)-1], open[:len(open)-1]
			if previous.text == "," && (marked[last-1].endsOperand() || marked[last-1].text == ":") {
				marked = marked[:last]
			}
		}
		if t.isOpener() {
			open = append(open, t)
		}
		marked, previous = append(marked, t), t
	}
	return marked
}
