// Package version says which program this is.
package version

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"sync"
)

const release = "1.0.0"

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
