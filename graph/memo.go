package graph

// Memo keeps the values of constant declarations from one Build to the next.
type Memo struct{}
