// Package panics keeps what a recovered panic needs to be reported: its value and its stack.
package panics

import (
	"fmt"
	"runtime/debug"
)

// Panic is a panic that has been recovered.
type Panic struct {
	Value string
	Stack string
}

func (p *Panic) String() string { return p.Value }

// Capture takes what recover returned, and returns nil if that is nil. Call it in the deferred function,
// while the stack still shows where the panic arose. A Panic that was raised again keeps its first stack.
func Capture(recovered any) *Panic {
	switch recovered := recovered.(type) {
	case nil:
		return nil
	case *Panic:
		return recovered
	}
	return &Panic{Value: fmt.Sprint(recovered), Stack: string(debug.Stack())}
}
