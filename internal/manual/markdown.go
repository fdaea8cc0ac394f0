package manual

import (
	"fmt"
	"regexp"
	"strings"
)

// marker ends the written part of docs/library.md.
const marker = "<!-- The rest is generated from the entries by `go generate ./internal/manual`. -->\n"

// Refresh returns a Markdown page with all that follows its marker replaced by
// the current tables.
func (m *Manual) Refresh(page string) (string, error) {
	written, _, found := strings.Cut(strings.ReplaceAll(page, "\r\n", "\n"), marker)
	if !found {
		return "", fmt.Errorf("the page lacks the line %q", marker)
	}
	var b strings.Builder
	b.WriteString(written + marker)
	for _, s := range m.sections {
		header := "spelling | meaning | notes"
		if s.kind == kindSolver {
			header = "choice | method | options"
		}
		fmt.Fprintf(&b, "\n## %s\n\n| %s |\n| --- | --- | --- |\n", s.title, header)
		for _, t := range s.topics {
			fmt.Fprintf(&b, "| %s | %s | %s |\n", cell("`"+t.signature+"`"), cell(t.summary), cell(t.notes()))
		}
	}
	return b.String(), nil
}

func (t topic) notes() string {
	var options []string
	for _, o := range t.options {
		options = append(options, fmt.Sprintf("`%s`: %s", o.Name, o.Help))
	}
	return t.help + strings.Join(options, ". ")
}

// cell escapes what Markdown would take for markup, outside code spans, or for
// the end of a table's cell.
func cell(text string) string {
	markup := regexp.MustCompile("`[^`]*`|[*<\\\\]|\\]\\(")
	text = markup.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '`' {
			return match
		}
		return `\` + match
	})
	return strings.NewReplacer("|", `\|`, "\n", " ").Replace(text)
}
