package server

import (
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"math/big"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestEveryRouteDemandsItsRole(t *testing.T) {
	ts := start(t)
	holders := map[token.Role][]token.Role{
		token.Lab:     {token.Lab, token.Submit, token.Admin},
		token.Monitor: {token.Monitor, token.Lab, token.Submit, token.Read, token.Audit, token.Admin},
		token.Submit:  {token.Submit, token.Admin},
		token.Read:    {token.Read, token.Audit, token.Admin},
		token.Audit:   {token.Audit, token.Admin},
		token.Admin:   {token.Admin},
	}
	secrets := make(map[token.Role]string)
	for role := range holders {
		secrets[role] = addToken(t, ts.dir, string(role), role)
	}
	for _, rt := range slices.Concat(apiRoutes, uploadRoutes(), pageRoutes) {
		method, path, _ := strings.Cut(strings.NewReplacer("{cohort}", "none", "{date}", day1, "{batch}", "1", "{$}", "").Replace(rt.pattern), " ")
		if rt.role == anyone {
			if !slices.Contains([]string{"/", "/page/files/{version}/{asset}", "/healthz", "/readyz", "/openapi.yaml"}, path) {
				t.Errorf("%s is open to all", rt.pattern)
			}
			continue
		}
		ts.Do(method, path, "").Want(http.StatusUnauthorized)
		ts.With("Authorization", "Bearer gtp_WRONG").Do(method, path, "").Want(http.StatusUnauthorized)
		for role, secret := range secrets {
			status := ts.With("Authorization", secret).Do(method, path, "").Status
			if status == http.StatusUnauthorized || (status == http.StatusForbidden) == slices.Contains(holders[rt.role], role) {
				t.Errorf("%s as %s: status %d", rt.pattern, role, status)
			}
		}
	}
	ts.Get("/healthz")
	ts.Get("/readyz")
}

func TestALimitedTokenSeesNothingOfOtherCohorts(t *testing.T) {
	ts := start(t)
	ts.decoded()
	ts.Create("theirs", "{}").Post("/pools", layout)
	all := ts.With("Authorization", addToken(t, ts.dir, "all", token.Admin))
	own := ts.With("Authorization", "Bearer "+logtest.Must(token.Add(ts.dir, token.Token{Name: "own", Roles: []token.Role{token.Admin}, Cohorts: []string{"a", "new"}})))
	for _, rt := range slices.Concat(apiRoutes, uploadRoutes(), pageRoutes) {
		do := func(cohort string) apitest.Answer {
			method, path, _ := strings.Cut(strings.NewReplacer("{cohort}", cohort, "{date}", day1).Replace(rt.pattern), " ")
			return own.Do(method, path, "")
		}
		switch {
		case rt.role == anyone:
		case slices.Contains(filteringRoutes, rt.pattern):
			if body := do("").Want(http.StatusOK).Body; strings.Contains(body, "theirs") {
				t.Errorf("%s shows another cohort:\n%s", rt.pattern, body)
			}
		default:
			for _, other := range []string{"theirs", "none", "A"} {
				do(other).Want(http.StatusForbidden, "is limited to a, new")
			}
			if strings.Contains(rt.pattern, "{cohort}") && do("new").Status == http.StatusForbidden {
				t.Errorf("%s is refused in the token's own cohort", rt.pattern)
			}
		}
	}
	own.Create("new", "{}")
	own.In("a").Get("/calls").Has("p1")
	own.Get("/v1/cohorts").Has(`"a"`, `"new"`)
	own.Get("/v1/token").Has(`"new"`)
	own.Get("/metrics").Has(`gtpipe_cohort_up{cohort="a"} 1`)
	all.Get("/metrics").Has(`cohort="theirs"`, "go_goroutines")
	all.Get("/v1/cohorts").Has("theirs")
}

func TestTokensComeAndGoWithoutRestart(t *testing.T) {
	ts := start(t)
	c := ts.Create("a", "{}")
	ts.Get("/v1/token").Has(`"local"`)
	lab := c.With("Authorization", addToken(t, ts.dir, "north-lab", token.Submit, token.Read))
	c.Do(http.MethodGet, "", "").Want(http.StatusUnauthorized)
	lab.Post("/pools", layout)
	lab.Get("/batches").Has(`"actor": "north-lab"`)

	if err := token.Remove(ts.dir, "north-lab"); err != nil {
		t.Fatal(err)
	}
	lab.Do(http.MethodGet, "", "").Want(http.StatusUnauthorized)
	if err := os.Remove(filepath.Join(ts.dir, "tokens.json")); err != nil {
		t.Fatal(err)
	}
	c.Do(http.MethodGet, "", "").Want(http.StatusUnauthorized)
}

func TestOtherSitesAreRefused(t *testing.T) {
	ts := start(t)
	c := ts.Create("a", "{}")
	for _, h := range [][2]string{{"Host", "other.example"}, {"Host", "localhost.other.example"}, {"Origin", "https://other.example"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1:1"}} {
		c.With(h[0], h[1]).Do(http.MethodGet, "/calls", "").Want(http.StatusForbidden)
		c.With(h[0], h[1]).Do(http.MethodPost, "/pools", layout).Want(http.StatusForbidden)
	}
	for _, site := range []string{"cross-site", "same-site"} {
		c.With("Sec-Fetch-Site", site).Do(http.MethodPost, "/pools", layout).Want(http.StatusForbidden)
	}
	c.With("Host", "localhost:8377").Get("/batches").Has("[]")
	c.With("Host", "[::1]:8377").Get("/batches")
	c.With("Origin", ts.URL).With("Sec-Fetch-Site", "same-origin").Post("/pools", layout)

	var secret string
	proxied := start(t, func(c *Config) {
		c.AllowHosts, secret = []string{"screening.example"}, addToken(t, c.Daemon.Dir, "a", token.Admin)
	}).With("Authorization", secret)
	proxied.With("Host", "screening.example").With("Origin", "https://screening.example").Create("a", "{}")
	proxied.With("Origin", "https://other.example").In("b").Do(http.MethodPut, "", "{}").Want(http.StatusForbidden)
}

func TestNamesDoNotBecomePaths(t *testing.T) {
	ts := start(t)
	for _, name := range []string{"../a", "a/b", `a\b`, ".tmp", "-a", "a b", "a\x00", strings.Repeat("a", 65)} {
		ts.In(url.PathEscape(name)).Do(http.MethodPut, "", "{}").Want(http.StatusBadRequest, "not a cohort's name")
		ts.In(url.PathEscape(name)).Do(http.MethodGet, "/log", "").Want(http.StatusBadRequest)
	}
	ts.In("a").Do(http.MethodPut, "", `{"denoiser": "../x"}`).Want(http.StatusUnprocessableEntity, "not a denoiser's name")
	ts.Get("/v1/cohorts").Has("[]")
	ts.Create("North.2026", "{}")
	ts.In("north.2026").Do(http.MethodPut, "", "{}").Want(http.StatusConflict)
}

func TestNoPersonIsLoggedOrCounted(t *testing.T) {
	const id = "zq7"
	ts := start(t)
	c := ts.Create("a", "{}")
	c.Post("/people?name="+id, "person\n"+id+"\n")
	c.Post("/pools", strings.ReplaceAll(layout, "p1", id+"x")).Has("not on the list")
	c.Post("/status", "date,person,result\n"+day1+","+id+"x,positive\n")
	c.Post("/results?wait&date="+day1, strings.ReplaceAll(p1Infects, "positive", "negative"))
	c.Get("/rounds/" + day1).Has(id)
	c.Do(http.MethodPost, "/status?name="+id, "date,person,result\n"+day1+",p2,"+id+"\n").Want(http.StatusUnprocessableEntity, id)
	c.Get("/history?person=" + id)
	c.Do(http.MethodGet, "/history?person="+id+"y", "").Want(http.StatusNotFound, id)
	c.Do(http.MethodGet, "/people/"+id, "").Want(http.StatusNotFound)
	ts.In(id).Do(http.MethodGet, "/calls", "").Want(http.StatusNotFound)
	c.Post("/batches/3/retract?wait&reason="+id, "")
	metrics := ts.Get("/metrics").Has(`gtpipe_inputs_total{cohort="a",kind="status",result="refused"} 1`).Body
	ts.stop()
	if logged := ts.logged.String(); strings.Contains(logged+metrics, id) || !strings.Contains(logged, "input refused") || !strings.Contains(logged, "round decoded") {
		t.Error(logged, metrics)
	}
}

func TestTLSFollowsARenewal(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pair.pem")
	first := writeKeyPair(t, path)
	c := start(t, func(c *Config) { c.TLSCert, c.TLSKey = path, path }).Client
	c.HTTP = first
	c.Get("/healthz")
	c.HTTP = writeKeyPair(t, path)
	c.Get("/healthz")
	if err := os.WriteFile(path, []byte("half written"), 0o600); err != nil {
		t.Fatal(err)
	}
	c.Get("/healthz")
}

// writeKeyPair returns a client that trusts only the new certificate.
func writeKeyPair(t *testing.T, path string) *http.Client {
	public, private, errKey := ed25519.GenerateKey(nil)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	certificate, errCertificate := x509.CreateCertificate(nil, template, template, public, private)
	key, errMarshal := x509.MarshalPKCS8PrivateKey(private)
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := errors.Join(errKey, errCertificate, errMarshal, os.WriteFile(path+".new", text, 0o600), os.Rename(path+".new", path)); err != nil {
		t.Fatal(err)
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(text)
	return &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}}
}
