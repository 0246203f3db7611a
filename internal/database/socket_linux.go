package database

import (
	"cmp"
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"
)

// quietSocket reads and writes without telling Go's scheduler, which is safe because the socket never blocks.
// An ordinary call wakes the scheduler's monitor thread, and a large night spent a tenth of its CPU time on that.
type quietSocket struct {
	net.Conn
	raw syscall.RawConn
}

func quiet(conn net.Conn) net.Conn {
	if socket, ok := conn.(syscall.Conn); ok {
		if raw, err := socket.SyscallConn(); err == nil {
			return quietSocket{conn, raw}
		}
	}
	return conn
}

// transfer makes one call, once wait finds the socket ready. wait honours deadlines and Close.
func transfer(name string, call uintptr, wait func(func(uintptr) bool) error, data []byte) (count int, err error) {
	waitErr := wait(func(descriptor uintptr) (done bool) {
		n, errno := uintptr(0), syscall.EINTR
		for errno == syscall.EINTR {
			n, _, errno = syscall.RawSyscall(call, descriptor, uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)))
		}
		if errno == 0 {
			count = int(n)
		} else if errno != syscall.EAGAIN {
			err = &net.OpError{Op: name, Net: "socket", Err: os.NewSyscallError(name, errno)}
		}
		return errno != syscall.EAGAIN
	})
	return count, cmp.Or(waitErr, err)
}

func (s quietSocket) Read(data []byte) (int, error) {
	count, err := transfer("read", syscall.SYS_READ, s.raw.Read, data)
	if count == 0 && err == nil && len(data) > 0 {
		return 0, io.EOF
	}
	return count, err
}

func (s quietSocket) Write(data []byte) (written int, err error) {
	for written < len(data) {
		count, err := transfer("write", syscall.SYS_WRITE, s.raw.Write, data[written:])
		if written += count; err != nil {
			return written, err
		}
	}
	return written, nil
}
