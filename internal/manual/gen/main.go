// Gen brings the tables of a Markdown page up to date with the library.
package main

import (
	"log"
	"os"

	"github.com/prox/prox/internal/manual"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: gen PAGE.md")
	}
	old, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	page, err := manual.New().Refresh(string(old))
	if err == nil {
		err = os.WriteFile(os.Args[1], []byte(page), 0o666)
	}
	if err != nil {
		log.Fatal(err)
	}
}
