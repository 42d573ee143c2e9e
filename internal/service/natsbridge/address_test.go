package natsbridge

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/gtpipe/gtpipe/internal/testkit/natstest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func writeFile(t *testing.T, text []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, text, 0o600))
	return path
}

// selfSigned returns a certificate for 127.0.0.1 that is its own authority.
func selfSigned(t *testing.T) (cert, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	check(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true}
	return writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, public, private))})),
		writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))}))
}

// operatorMode returns a broker's options and the credentials file of its one user.
func operatorMode(t *testing.T) (func(*server.Options), string) {
	operator, system, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	claims := jwt.NewAccountClaims(must(account.PublicKey()))
	claims.Limits.DiskStorage = jwt.NoLimit
	resolver := new(server.MemAccResolver)
	for _, c := range []*jwt.AccountClaims{claims, jwt.NewAccountClaims(must(system.PublicKey()))} {
		check(t, resolver.Store(c.Subject, must(c.Encode(operator))))
	}
	creds := must(jwt.FormatUserConfig(must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account)), must(user.Seed())))
	return func(o *server.Options) {
		o.TrustedKeys, o.AccountResolver, o.SystemAccount = []string{must(operator.PublicKey())}, resolver, must(system.PublicKey())
	}, writeFile(t, creds)
}

func TestCredentialsAndTLS(t *testing.T) {
	cert, key := selfSigned(t)
	stranger, _ := selfSigned(t)
	password := func(o *server.Options) { o.Username, o.Password = "u", "secret-1" }
	mutual := func(o *server.Options) {
		o.TLSConfig, o.TLSTimeout = must(server.GenTLSConfig(&server.TLSConfigOpts{CertFile: cert, KeyFile: key, CaFile: cert, Verify: true})), 30
	}
	operator, creds := operatorMode(t)
	_, otherCreds := operatorMode(t)
	for name, c := range map[string]struct {
		broker       func(*server.Options)
		right, wrong Address
	}{
		"password":    {password, Address{User: "u", Password: "secret-1"}, Address{User: "u", Password: "secret-2"}},
		"url":         {password, Address{URL: "u:secret-1@"}, Address{URL: "u:secret-2@"}},
		"token":       {func(o *server.Options) { o.Authorization = "secret-1" }, Address{Token: "secret-1"}, Address{Token: "secret-2"}},
		"creds":       {operator, Address{Creds: creds}, Address{Creds: otherCreds}},
		"certificate": {mutual, Address{CA: cert, Cert: cert, Key: key}, Address{CA: cert}},
		"authority":   {mutual, Address{CA: cert, Cert: cert, Key: key}, Address{CA: stranger, Cert: cert, Key: key}},
		"no TLS":      {func(*server.Options) {}, Address{}, Address{CA: cert}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			url := natstest.New(t, c.broker).URL()
			for says, address := range map[string]Address{"broker connected": c.right, "broker unreachable": c.wrong} {
				address.URL = strings.Replace(url, "//", "//"+address.URL, 1)
				check(t, address.Check())
				s := openSite(t, t.TempDir()).join(Config{Address: address})
				if s.awaitLog(says); strings.Contains(s.log(), "secret") {
					t.Error("a secret was logged")
				}
			}
		})
	}
}

func TestBadAddressIsRefusedWithoutItsSecret(t *testing.T) {
	for _, a := range []Address{
		{URL: "nats://u:secret%zz@127.0.0.1"}, {URL: "nats://secret/1@127.0.0.1"}, {URL: "http://secret@127.0.0.1"}, {URL: "127.0.0.1,"},
		{URL: "127.0.0.1", Password: "secret"}, {URL: "127.0.0.1", Token: "secret", Creds: "f"}, {URL: "127.0.0.1", Cert: "f"},
	} {
		if err := a.Check(); err == nil || strings.Contains(err.Error()+a.String(), "secret") {
			t.Errorf("%#v gives %v", a, err)
		}
	}
}
