package main

import (
	"runtime"
	"syscall"
)

// preferHugePages asks Linux to back the heap with huge pages, which most systems give only on request. Trades reach the
// curves in no order, and with small pages most of them wait for an address to be translated. Go has no setting for this,
// so it marks a block that is never touched, and frees it for the heap to grow into.
func preferHugePages() {
	const heapBytes = 256 << 20
	_ = syscall.Madvise(make([]byte, heapBytes), syscall.MADV_HUGEPAGE) // without them a night is only slower
	runtime.GC()
}
