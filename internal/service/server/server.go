// Package server serves a daemon over HTTP, and runs the services that feed it.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/token"
)

// DefaultListen is the address that only this machine can reach.
const DefaultListen = "127.0.0.1:8377"

// grace is how long requests in hand may take once the server is stopping.
const grace = 10 * time.Second

// Service is work that runs beside the routes until ctx ends, and then returns
// nil. An error stops the server.
type Service func(ctx context.Context, d *daemon.Daemon) error

// Config describes a server.
type Config struct {
	Daemon daemon.Config
	// Listen is HOST:PORT. Port 0 takes any that is free.
	Listen string
	// TLSCert and TLSKey are PEM files, which are read again when they change.
	TLSCert, TLSKey string
	// AllowHosts are the names under which a proxy passes requests on.
	AllowHosts []string
	Services   []Service
}

// Server is a daemon with a listener.
type Server struct {
	config   Config
	daemon   *daemon.Daemon
	tokens   *token.Keeper
	listener net.Listener
	loopback bool
	http     *http.Server
	metrics  requestMetrics

	// stopping ends streams and waits, but not the other requests in hand.
	stopping context.Context
	stop     context.CancelFunc
}

// Open opens the data folder and binds the address. The caller must go on to Run.
func Open(config Config) (*Server, error) {
	address, err := net.ResolveTCPAddr("tcp", config.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %q: %w", config.Listen, err)
	}
	s := &Server{config: config, tokens: token.NewKeeper(config.Daemon.Dir), loopback: address.IP.IsLoopback()}
	if err := s.checkTokens(); err != nil {
		return nil, err
	}
	s.http = &http.Server{ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10, ConnContext: limitSendBuffer}
	if config.TLSCert != "" || config.TLSKey != "" {
		pair := &keyPair{certPath: config.TLSCert, keyPath: config.TLSKey, logger: config.Daemon.Logger}
		if err := pair.load(); err != nil {
			return nil, err
		}
		s.http.TLSConfig = &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: pair.get}
	}
	if s.daemon, err = daemon.Open(config.Daemon); err != nil {
		return nil, err
	}
	if s.listener, err = net.ListenTCP("tcp", address); err != nil {
		return nil, errors.Join(err, s.daemon.Close())
	}
	s.stopping, s.stop = context.WithCancel(context.Background())
	s.metrics = newRequestMetrics(s.daemon.Metrics())
	s.http.Handler = s.handler()
	s.http.ErrorLog = log.New(s.daemon.Logger().With().Str("level", "warn").Logger(), "", 0)
	return s, nil
}

func (s *Server) checkTokens() error {
	dir := s.config.Daemon.Dir
	if _, err := token.List(dir); err != nil {
		return err
	}
	if demanded := s.tokens.Demanded(); demanded || s.loopback && len(s.config.AllowHosts) == 0 {
		return nil
	}
	return fmt.Errorf("other machines could reach this daemon, so it needs tokens; make one with: gtpipe token add NAME --role admin --data %s", dir)
}

// URL returns the address that the server listens on, without a final slash.
func (s *Server) URL() string {
	if s.config.TLSCert != "" {
		return "https://" + s.listener.Addr().String()
	}
	return "http://" + s.listener.Addr().String()
}

// Run serves until ctx ends or a service fails. Then it lets the requests in
// hand finish, and closes the daemon.
func (s *Server) Run(ctx context.Context) error {
	logger := s.daemon.Logger()
	if !s.loopback && s.http.TLSConfig == nil {
		logger.Warn().Msg("tokens and health data cross the network in the clear; give --tls-cert and --tls-key")
	}
	logger.Info().Str("url", s.URL()).Str("software", s.config.Daemon.Log.Software).Bool("tokens", s.tokens.Demanded()).Msg("listening")
	group, ctx := errgroup.WithContext(ctx)
	group.Go(s.serve)
	for _, service := range s.config.Services {
		group.Go(func() error { return service(ctx, s.daemon) })
	}
	<-ctx.Done()
	logger.Info().Msg("stopping")
	s.stop()
	limited, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	if s.http.Shutdown(limited) != nil {
		logger.Warn().Err(s.http.Close()).Msg("requests were cut off")
	}
	err := errors.Join(group.Wait(), s.daemon.Close())
	logger.Info().Msg("stopped")
	return err
}

func (s *Server) serve() (err error) {
	if s.http.TLSConfig != nil {
		err = s.http.ServeTLS(s.listener, "", "")
	} else {
		err = s.http.Serve(s.listener)
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}
