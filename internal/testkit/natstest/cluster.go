package natstest

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

// Cluster is some brokers that share their streams.
type Cluster []*Broker

// NewCluster starts three brokers, and returns once they have a leader.
func NewCluster(t testing.TB, adjust ...func(*server.Options)) (c Cluster) {
	t.Helper()
	// Each must know the others' ports, which are held until their broker starts.
	var held []net.Listener
	var routes []*url.URL
	for range 3 {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		held, routes = append(held, l), append(routes, &url.URL{Scheme: "nats", Host: l.Addr().String()})
	}
	for i, l := range held {
		c = append(c, New(t, func(o *server.Options) {
			o.ServerName, o.Routes = fmt.Sprint("node", i), routes
			o.Cluster = server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: l.Addr().(*net.TCPAddr).Port}
			for _, change := range adjust {
				change(o)
			}
			l.Close()
		}))
	}
	c.awaitHealth()
	return c
}

// URL lists the brokers.
func (c Cluster) URL() string {
	var urls []string
	for _, b := range c {
		urls = append(urls, b.URL())
	}
	return strings.Join(urls, ",")
}

// Restart stops and starts one broker, and returns when all have caught up.
func (c Cluster) Restart(i int) {
	c[i].Stop()
	c[i].Start()
	c.awaitHealth()
}

// Replicate puts every stream there is on every broker, as an operator would.
func (c Cluster) Replicate() {
	b := c[0]
	js := b.Client()
	streams := js.ListStreams(b.t.Context())
	for info := range streams.Info() {
		info.Config.Replicas = len(c)
		apitest.Eventually(b.t, "a stream is replicated", func() bool {
			ctx, cancel := context.WithTimeout(b.t.Context(), 5*time.Second)
			defer cancel()
			_, err := js.UpdateStream(ctx, info.Config)
			return err == nil
		})
	}
	b.check(streams.Err())
	c.awaitHealth()
}

func (c Cluster) awaitHealth() {
	for _, b := range c {
		apitest.Eventually(b.t, "the brokers have caught up", func() bool { return b.server.Healthz(nil).Error == "" })
	}
}
