package main

import (
	"bytes"
	"fmt"
	"net"
	"sync/atomic"
	"testing"
)

// mishap is what a faulty wire does with the bytes that a client has just sent.
type mishap int

const (
	deliver mishap = iota
	cutBoth
	// cutClient leaves the server with a session that it takes to be alive.
	cutClient
	// loseAnswer delivers the bytes, and cuts the wire when the server answers.
	loseAnswer
)

// faultyWire relays connections to the site's server, and returns their address. decide gets each piece that a client
// sends and the bytes so far on its connection. Only the first mishap happens, unless they are to recur.
func (s site) faultyWire(recur bool, decide func(piece []byte, sent int) mishap) string {
	s.t.Helper()
	listener, err := new(net.ListenConfig).Listen(s.t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		s.t.Fatal(err)
	}
	var happened atomic.Bool
	s.t.Cleanup(func() {
		if _ = listener.Close(); !happened.Load() {
			s.t.Error("the fault never happened")
		}
	})
	config := s.Conn.Config()
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			if server, err := new(net.Dialer).DialContext(s.t.Context(), "unix", fmt.Sprintf("%s/.s.PGSQL.%d", config.Host, config.Port)); err == nil {
				go relay(s.t, client, server, func(piece []byte, sent int) mishap {
					if m := decide(piece, sent); m != deliver && (!happened.Swap(true) || recur) {
						return m
					}
					return deliver
				})
			}
		}
	}()
	return fmt.Sprintf("postgres://%s@%s/%s?sslmode=disable", config.User, listener.Addr(), config.Database)
}

func relay(t *testing.T, client, server net.Conn, decide func([]byte, int) mishap) {
	var deaf atomic.Bool
	go func() {
		defer func() { _ = client.Close() }()
		for piece := make([]byte, 1<<16); ; {
			n, err := server.Read(piece)
			if err != nil || deaf.Load() {
				return
			}
			_, _ = client.Write(piece[:n]) // the other loop sees a dead client
		}
	}()
	defer func() { _ = server.Close() }()
	for piece, sent := make([]byte, 1<<16), 0; ; {
		n, err := client.Read(piece)
		sent += n
		m := decide(piece[:n], sent)
		if deaf.Store(m == loseAnswer); m == cutClient {
			_ = client.Close()
			<-t.Context().Done()
		}
		if err != nil || m == cutBoth || m == cutClient {
			return
		}
		_, _ = server.Write(piece[:n]) // the other loop sees a dead server
	}
}

func after(bytesSent int, m mishap) func([]byte, int) mishap {
	return func(_ []byte, sent int) mishap { return map[bool]mishap{true: m}[sent > bytesSent] }
}

func atCommit(m mishap) func([]byte, int) mishap {
	return func(piece []byte, _ int) mishap {
		return map[bool]mishap{true: m}[bytes.HasSuffix(piece, []byte("commit\x00"))]
	}
}
