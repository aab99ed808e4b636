package hugepages

import (
	"iter"
	"syscall"
	"unsafe"
)

const (
	hugePage     = 2 << 20
	madvCollapse = 25 // since Linux 6.1
)

// The runtime maps its heap piece by piece, and a new piece has no advice. So 16 MB are first mapped as a coroutine's
// stack, which is never touched and goes back to the heap, advice and all, without a collection.
func init() {
	start := stackAddress() &^ (hugePage - 1)
	run, _ := iter.Pull(func(func(struct{}) bool) {
		needLargeStack(false)
		if end := stackAddress() &^ (hugePage - 1); end > start {
			advise(start, end-start, syscall.MADV_HUGEPAGE)
			advise(start, hugePage, madvCollapse) // it is partly in use already
		}
	})
	run()
}

func advise(start, length, advice uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, length, advice) // a kernel may decline
}

func stackAddress() uintptr {
	var local byte
	return uintptr(unsafe.Pointer(&local))
}

// needLargeStack has room in its frame for a result, since a variable so large would be moved to the heap.
//
//go:noinline
func needLargeStack(call bool) {
	if call {
		largeResult()
	}
}

//go:noinline
func largeResult() (result [9 << 20]byte) { return result }
