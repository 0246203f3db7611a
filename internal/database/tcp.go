package database

import (
	"fmt"
	"net"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// tuneTCP honours the parameters that say how soon a dead server is noticed. Zero or blank leaves a default.
func (p clientParameters) tuneTCP(config *pgconn.Config) error {
	numbers := make(map[string]int)
	for _, keyword := range []string{
		"keepalives", "keepalives_idle", "keepalives_interval", "keepalives_count", "tcp_user_timeout",
	} {
		if p[keyword] == "" {
			continue
		}
		number, err := strconv.Atoi(strings.TrimSpace(p[keyword]))
		if err != nil {
			return fmt.Errorf("%s in --db is not a whole number; correct it, or leave it out", keyword)
		}
		numbers[keyword] = max(number, 0)
	}
	if len(numbers) == 0 {
		return nil
	}
	keepAlive := net.KeepAliveConfig{
		Enable:   p["keepalives"] == "" || numbers["keepalives"] != 0,
		Idle:     time.Duration(numbers["keepalives_idle"]) * time.Second,
		Interval: time.Duration(numbers["keepalives_interval"]) * time.Second,
		Count:    numbers["keepalives_count"],
	}
	afterDial(config, func(conn net.Conn) {
		if tcp, ok := conn.(*net.TCPConn); ok {
			_ = tcp.SetKeepAliveConfig(keepAlive) // as in libpq, a system without these options does without
			setUserTimeout(tcp, numbers["tcp_user_timeout"])
		}
	})
	return nil
}

// linuxUserTimeout is the socket option TCP_USER_TIMEOUT, which only Linux has.
const linuxUserTimeout = 0x12

func setUserTimeout(conn *net.TCPConn, milliseconds int) {
	socket, err := conn.SyscallConn()
	if err != nil || runtime.GOOS != "linux" {
		return
	}
	_ = socket.Control(func(descriptor uintptr) {
		_ = syscall.SetsockoptInt(int(descriptor), syscall.IPPROTO_TCP, linuxUserTimeout, milliseconds)
	})
}
