// Package version says which program this is.
package version

import (
	"crypto/sha256"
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

// String returns the release and the start of the binary's SHA-256. The hash tells builds of one release apart,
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
	if _, err := io.Copy(hash, binary); err != nil {
		return release
	}
	return fmt.Sprintf("%s+%.6x", release, hash.Sum(nil))
})
