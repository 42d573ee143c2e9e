// Package natstest runs a real NATS server inside a test, on loopback. Only
// tests may import it, so that the server stays out of the gtpipe binary.
package natstest

import (
	"fmt"
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Broker is a server with JetStream, which keeps its port and store across restarts.
type Broker struct {
	t       testing.TB
	options server.Options
	server  *server.Server
}

// New starts a broker, after each of adjust has changed its options.
func New(t testing.TB, adjust ...func(*server.Options)) *Broker {
	t.Helper()
	b := &Broker{t: t, options: server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, NoLog: true}}
	for _, change := range adjust {
		change(&b.options)
	}
	b.Start()
	t.Cleanup(b.Stop)
	return b
}

// MaxPayload is an adjustment for New.
func MaxPayload(bytes int32) func(*server.Options) {
	return func(o *server.Options) { o.MaxPayload = bytes }
}

// Start starts a broker that was stopped.
func (b *Broker) Start() {
	b.t.Helper()
	var err error
	if b.server, err = server.NewServer(b.options.Clone()); err != nil {
		b.t.Fatal(err)
	}
	if b.server.Start(); !b.server.ReadyForConnections(time.Minute) {
		b.t.Fatal("the broker did not start")
	}
	b.options.Port = b.server.Addr().(*net.TCPAddr).Port
}

// Stop returns when the broker is gone.
func (b *Broker) Stop() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

// URL is where the broker listens.
func (b *Broker) URL() string { return fmt.Sprintf("nats://127.0.0.1:%d", b.options.Port) }

// Redirect has the messages on some subjects delivered on others instead.
func (b *Broker) Redirect(from, to string) { b.check(b.server.GlobalAccount().AddMapping(from, to)) }

// Client returns a plain client, which lasts until the broker stops.
func (b *Broker) Client() jetstream.JetStream {
	b.t.Helper()
	conn, err := nats.Connect(b.URL(), nats.NoReconnect(), nats.Timeout(time.Minute))
	b.check(err)
	b.t.Cleanup(conn.Close)
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(time.Minute))
	b.check(err)
	return js
}

// Messages reads what a stream holds, as a subscriber would: a payload that is
// in the object store is fetched from there.
func (b *Broker) Messages(name string) []*jetstream.RawStreamMsg {
	b.t.Helper()
	js, ctx := b.Client(), b.t.Context()
	defer js.Conn().Close()
	stream, err := js.Stream(ctx, name)
	b.check(err)
	var messages []*jetstream.RawStreamMsg
	for seq := range stream.CachedInfo().State.LastSeq {
		m, err := stream.GetMsg(ctx, seq+1)
		b.check(err)
		if object := m.Header.Get("Gtpipe-Object"); object != "" {
			store, err := js.ObjectStore(ctx, "GTPIPE_DOWNLOADS")
			b.check(err)
			m.Data, err = store.GetBytes(ctx, object)
			b.check(err)
		}
		messages = append(messages, m)
	}
	return messages
}

func (b *Broker) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}
