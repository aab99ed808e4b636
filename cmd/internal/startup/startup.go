// Package startup readies the process for a short run, most of whose time would go to page faults, early
// collections and copying stacks. Nothing here changes a result.
package startup

import (
	"os"
	"runtime"
	"runtime/debug"
)

// DeferCollection puts off the next garbage collection until the heap is about 16 MB. After that the usual pace
// returns, so a large model takes no more memory.
func DeferCollection() {
	const percent = 400 // of the runtime's least goal, 4 MB
	if os.Getenv("GOGC") == "" {
		runtime.AddCleanup(new([64]byte), func(usual int) { debug.SetGCPercent(usual) }, debug.SetGCPercent(percent))
	}
}

// GrowStack gives a new goroutine, in one step, the stack that an analysis would reach by repeated doubling.
//
//go:noinline
func GrowStack() {
	var frame [48 << 10]byte
	runtime.KeepAlive(&frame)
}
