package natsbridge

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
)

// Address says where the broker is and how to be let in.
type Address struct {
	// URL holds one URL, or several with commas between. It may hold secrets.
	URL string
	// Creds is a credentials file. Give it, User and Password, or Token.
	Creds, User, Password, Token string
	// CA, Cert and Key are PEM files. Any of them demands TLS.
	CA, Cert, Key string
}

// Check says what is wrong with the address itself. It never quotes a secret.
func (a Address) Check() error {
	_, err := a.hosts()
	switch ways := slices.DeleteFunc([]string{a.Creds, a.User, a.Token}, func(s string) bool { return s == "" }); {
	case err != nil:
		return err
	case len(ways) > 1:
		return errors.New("give only one of --nats-creds, --nats-user and --nats-token")
	case (a.User == "") != (a.Password == ""):
		return errors.New("--nats-user and --nats-password go together")
	case (a.Cert == "") != (a.Key == ""):
		return errors.New("--nats-cert and --nats-key go together")
	}
	return nil
}

// String gives the brokers' hosts, without credentials.
func (a Address) String() string {
	hosts, _ := a.hosts() // a malformed URL has none that is safe to show
	return strings.Join(hosts, ",")
}

func (a Address) hosts() ([]string, error) {
	var hosts []string
	for text := range strings.SplitSeq(a.URL, ",") {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		// An "@" after the host shows that part of a password was taken for it.
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return nil, errors.New("--nats is not of the form nats://HOST:PORT or tls://HOST:PORT; give a password with --nats-password")
		}
		hosts = append(hosts, u.Host)
	}
	return hosts, nil
}

// options reads the address's files anew, so a renewed one serves the next connection.
func (a Address) options() (nats.Options, error) {
	wanted := []nats.Option{nats.UserInfo(a.User, a.Password), nats.Token(a.Token)}
	if a.Creds != "" {
		wanted = append(wanted, nats.UserCredentials(a.Creds))
	}
	if a.CA != "" {
		wanted = append(wanted, nats.RootCAs(a.CA))
	}
	if a.Cert != "" {
		wanted = append(wanted, nats.ClientCert(a.Cert, a.Key))
	}
	options := nats.GetDefaultOptions()
	for text := range strings.SplitSeq(a.URL, ",") {
		options.Servers = append(options.Servers, strings.TrimSpace(text))
	}
	for _, apply := range wanted {
		if err := apply(&options); err != nil {
			return options, fmt.Errorf("reading the broker's credentials or certificates: %w", err)
		}
	}
	return options, nil
}
