// Package version says which program this is.
package version

import (
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"

	"golang.org/x/sys/cpu"
)

const release = "1.0.0"

// Processor names the kind of processor, as far as it can change a result: one with fused multiply-add
// rounds exponentials and products otherwise than one without.
func Processor() string {
	if runtime.GOARCH == "amd64" && cpu.X86.HasFMA && cpu.X86.HasAVX {
		return "amd64+fma"
	}
	return runtime.GOARCH
}

// String returns the release and a hash of the binary. The hash tells builds of one release apart,
// so that a night is not skipped as unchanged after a fix.
var String = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		return release
	}
	binary, err := os.Open(path)
	if err != nil {
		return release
	}
	defer binary.Close()
	hash := sha256.New()
	if info, err := binary.Stat(); err == nil {
		_, _ = fmt.Fprint(hash, info.Size()) // a hash takes any bytes
	}
	if _, err := io.Copy(hash, identifyingBytes(binary)); err != nil {
		return release
	}
	return fmt.Sprintf("%s+%.6x", release, hash.Sum(nil))
})

// identifyingBytes returns the linker's own hash of the binary if it can find that, or else the whole binary,
// which takes a third as long to hash as a small book takes to mark.
func identifyingBytes(binary *os.File) io.Reader {
	const shortestHash = 64 // a shorter note holds an ID that was set by hand
	if file, err := elf.NewFile(binary); err == nil {
		if note := file.Section(".note.go.buildid"); note != nil && note.Size >= shortestHash {
			return note.Open()
		}
	}
	return binary
}
