package stdlib

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/prox/prox/internal/array"
)

// Param is a parameter in an entry's signature.
type Param struct {
	Name     string
	Default  string // as written; empty if the argument is required
	Variadic bool
}

// Params returns the parameters of the entry's signature.
func (e *Entry) Params() []Param {
	_, list, _ := strings.Cut(strings.TrimSuffix(e.Signature, ")"), "(")
	var params []Param
	for field := range strings.SplitSeq(list, ",") {
		if field = strings.TrimSpace(field); field != "" {
			name, value, _ := strings.Cut(field, "=")
			name, variadic := strings.CutSuffix(name, "...")
			params = append(params, Param{Name: name, Default: value, Variadic: variadic})
		}
	}
	return params
}

// Absent reports whether a word stands for an argument that is left out.
func Absent(word string) bool { return word == "none" || word == "all" || word == "auto" }

// defaultValue returns the parameter's default, or nil if it has none.
func (p Param) defaultValue(b Builder) Value {
	switch {
	case p.Default == "" || Absent(p.Default):
		return nil
	case p.Default == "true" || p.Default == "false":
		return p.Default == "true"
	case p.Default[0] == '"':
		return strings.Trim(p.Default, `"`)
	}
	v, err := strconv.ParseFloat(p.Default, 64)
	if err != nil {
		panic(fmt.Sprintf("stdlib: bad default %s=%s", p.Name, p.Default))
	}
	return b.Literal(array.Scalar(v))
}
