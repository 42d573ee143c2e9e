package server

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"

	"github.com/rs/zerolog"

	"github.com/gtpipe/gtpipe/internal/files/filestamp"
)

// keyPair is a certificate that follows its files, so a renewal needs no restart.
type keyPair struct {
	certPath, keyPath string
	logger            zerolog.Logger

	mu                sync.Mutex
	certFile, keyFile fs.FileInfo
	certificate       *tls.Certificate
}

func (p *keyPair) load() error {
	certFile, certErr := os.Stat(p.certPath)
	keyFile, keyErr := os.Stat(p.keyPath)
	if err := errors.Join(certErr, keyErr); err != nil {
		return fmt.Errorf("reading the TLS certificate: %w", err)
	}
	if filestamp.Same(p.certFile, certFile) && filestamp.Same(p.keyFile, keyFile) {
		return nil
	}
	p.certFile, p.keyFile = certFile, keyFile
	certificate, err := tls.LoadX509KeyPair(p.certPath, p.keyPath)
	if err != nil {
		return fmt.Errorf("reading the TLS certificate %s and its key %s: %w", p.certPath, p.keyPath, err)
	}
	p.certificate = &certificate
	return nil
}

func (p *keyPair) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if err := p.load(); err != nil {
		p.logger.Warn().Err(err).Msg("keeping the earlier TLS certificate")
	}
	return p.certificate, nil
}
