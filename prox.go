// Package prox solves composite optimisation problems written as text:
//
//	0.5*sqnorm(A x - y) + 0.1*tv(x) s.t. x >= 0
//
// [Solve] does it in one call. To solve many times, [Compile] the text once,
// [Program.Bind] its data, and call [Problem.Solve], with [Problem.Set] between
// calls: each solve starts from the last answer.
//
// No function here prints, panics, or changes the data that it is given.
package prox

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"sync"
	"time"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/files"
	"github.com/prox/prox/internal/text"
	"github.com/prox/prox/solvers"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/builtin"
)

// Error is a fault in a program or its data, with its place and its cure. An
// error from this package may hold several; errors.As finds the first.
type Error = dsl.Error

// UsageError is a fault in the Options of a solve.
type UsageError = solvers.UsageError

// Solve compiles source, binds data and solves with the default options.
func Solve(ctx context.Context, source string, data Data) (*Result, error) {
	program, err := Compile(source)
	if err != nil {
		return nil, err
	}
	problem, err := program.Bind(ctx, data)
	if err != nil {
		return nil, err
	}
	return problem.Solve(ctx, Options{})
}

// Compile compiles source with the zero Compiler.
func Compile(source string) (*Program, error) { return Compiler{}.Compile("<text>", source) }

// CompileFile compiles a file with the zero Compiler.
func CompileFile(path string) (*Program, error) { return Compiler{}.CompileFile(path) }

// Compiler holds what programs are compiled with. The zero value is ready.
type Compiler struct {
	// Files is where a program's `data y = "y.npy"` is looked up. If it is nil and
	// Dir is empty, a program that was given as text can read no file.
	Files fs.FS
	// Dir lets a program read any file of the system, with relative paths starting
	// at Dir. It is for trusted text, and is ignored if Files is set.
	Dir string
	// Definitions are the caller's own words. Each hides a built-in of its name.
	Definitions []Definition
}

// Compile parses source. name is what error messages call it.
func (c Compiler) Compile(name, source string) (_ *Program, err error) {
	defer guard(&err)
	started := time.Now()
	library, err := libraryWith(c.Definitions)
	if err != nil {
		return nil, err
	}
	file, err := dsl.Parse(name, source)
	if err != nil {
		return nil, err
	}
	return &Program{file: file, library: library, load: c.loader(), parsing: time.Since(started)}, nil
}

// CompileFile compiles the file at name, in Files if that is set. Paths in the
// program are relative to the file.
func (c Compiler) CompileFile(name string) (*Program, error) {
	var content []byte
	var err error
	if c.Files == nil {
		content, err = os.ReadFile(name)
		c.Dir = filepath.Dir(name)
	} else if content, err = fs.ReadFile(c.Files, name); err == nil {
		c.Files, err = fs.Sub(c.Files, path.Dir(name))
	}
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		return nil, fmt.Errorf("%s: can't read the program: %w", name, pathError.Err)
	} else if err != nil {
		return nil, err
	}
	source, err := text.Decode(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c.Compile(name, source)
}

func (c Compiler) loader() func(ref string) (*array.Array, error) {
	switch {
	case c.Files != nil:
		return func(ref string) (*array.Array, error) { return files.Read(c.Files, ref) }
	case c.Dir == "":
		return nil
	}
	return func(ref string) (*array.Array, error) {
		if !filepath.IsAbs(ref) {
			ref = filepath.Join(c.Dir, ref)
		}
		return files.Read(nil, ref)
	}
}

var builtinLibrary = sync.OnceValue(builtin.Library)

// Program is compiled text. It is safe for use by many goroutines at once.
type Program struct {
	file    *dsl.File
	library stdlib.Library
	load    func(ref string) (*array.Array, error)
	parsing time.Duration
}

// guard turns a panic into an error.
func guard(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("prox: a panic was caught, in a callback or in Prox itself: %v", r)
	}
}
