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
	var happened atomic.Bool
	s.t.Cleanup(func() {
		if !happened.Load() {
			s.t.Error("the fault never happened")
		}
	})
	decideOnce := func(piece []byte, sent int) mishap {
		fate := decide(piece, sent)
		if fate == deliver {
			return deliver
		}
		happenedBefore := happened.Swap(true)
		if happenedBefore && !recur {
			return deliver
		}
		return fate
	}
	config := s.Conn.Config()
	return fmt.Sprintf("postgres://%s@127.0.0.1:%d/%s?sslmode=disable",
		config.User, s.relayed(decideOnce), config.Database)
}

// overTCP returns a port of this machine on which the site's server can be reached.
func (s site) overTCP() (port int) { return s.relayed(func([]byte, int) mishap { return deliver }) }

func (s site) relayed(decide func(piece []byte, sent int) mishap) (port int) {
	s.t.Helper()
	listener, err := new(net.ListenConfig).Listen(s.t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = listener.Close() })
	config := s.Conn.Config()
	socket := fmt.Sprintf("%s/.s.PGSQL.%d", config.Host, config.Port)
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := new(net.Dialer).DialContext(s.t.Context(), "unix", socket)
			if err == nil {
				go relay(s.t, client, server, decide)
			}
		}
	}()
	return listener.Addr().(*net.TCPAddr).Port
}

const pieceBytes = 1 << 16

func relay(t *testing.T, client, server net.Conn, decide func([]byte, int) mishap) {
	defer func() { _ = server.Close() }()
	var loseNextAnswer atomic.Bool
	go relayAnswers(client, server, &loseNextAnswer)
	piece := make([]byte, pieceBytes)
	var sent int
	for {
		n, err := client.Read(piece)
		sent += n
		fate := decide(piece[:n], sent)
		loseNextAnswer.Store(fate == loseAnswer)
		if fate == cutClient {
			_ = client.Close()
			<-t.Context().Done()
			return
		}
		if err != nil || fate == cutBoth {
			return
		}
		_, _ = server.Write(piece[:n]) // relayAnswers sees a dead server
	}
}

func relayAnswers(client, server net.Conn, loseNextAnswer *atomic.Bool) {
	defer func() { _ = client.Close() }()
	piece := make([]byte, pieceBytes)
	for {
		n, err := server.Read(piece)
		if err != nil || loseNextAnswer.Load() {
			return
		}
		_, _ = client.Write(piece[:n]) // relay sees a dead client
	}
}

func after(bytesSent int, fate mishap) func([]byte, int) mishap {
	return func(_ []byte, sent int) mishap {
		if sent > bytesSent {
			return fate
		}
		return deliver
	}
}

func atCommit(fate mishap) func([]byte, int) mishap {
	return func(piece []byte, _ int) mishap {
		if bytes.HasSuffix(piece, []byte("commit\x00")) {
			return fate
		}
		return deliver
	}
}
