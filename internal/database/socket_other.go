//go:build !linux

package database

import "net"

func quiet(conn net.Conn) net.Conn { return conn }
