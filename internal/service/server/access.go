package server

import (
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/token"
)

// admit decides whether a request may reach its handler.
func (r *request) admit() error {
	if err := r.checkSite(); err != nil {
		return err
	}
	if err := r.authorise(); err != nil {
		return err
	}
	return r.parseQuery()
}

// checkSite keeps out what a web page elsewhere makes a browser send, whether
// straight to our address or through a name of its own that points here.
func (r *request) checkSite() error {
	s := r.server
	if name := (&url.URL{Host: r.Host}).Hostname(); s.loopback && !isLoopback(name) && !s.allows(name) {
		return refuse(http.StatusForbidden, "the Host header %q is not this machine; use localhost, or behind a proxy give --allow-host", r.Host)
	}
	if header := r.Header.Get("Origin"); header != "" {
		origin, err := url.Parse(header)
		if err != nil || !strings.EqualFold(origin.Host, r.Host) && !s.allows(origin.Hostname()) {
			return refuse(http.StatusForbidden, "requests from pages of another origin (%q) are refused", header)
		}
	}
	reads := r.Method == http.MethodGet || r.Method == http.MethodHead
	if site := r.Header.Get("Sec-Fetch-Site"); !reads && site != "" && site != "same-origin" && site != "none" {
		return refuse(http.StatusForbidden, "requests from pages of another site are refused")
	}
	return nil
}

func isLoopback(name string) bool {
	address, err := netip.ParseAddr(name)
	return strings.EqualFold(name, "localhost") || err == nil && address.IsLoopback()
}

func (s *Server) allows(name string) bool {
	return slices.ContainsFunc(s.config.AllowHosts, func(allowed string) bool { return strings.EqualFold(allowed, name) })
}

// authorise sets r.token. A stream calls it again, so that it ends with its token.
func (r *request) authorise() (err error) {
	if r.route.role == anyone {
		return nil
	}
	if !r.server.tokens.Demanded() {
		r.token = token.Token{Name: "local", Roles: []token.Role{token.Admin}}
		return nil
	}
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return refuse(http.StatusUnauthorized, "this daemon needs a token; send the header Authorization: Bearer TOKEN")
	}
	r.token, err = r.server.tokens.Identify(strings.TrimSpace(secret))
	if errors.Is(err, token.ErrUnknown) {
		return refuse(http.StatusUnauthorized, "%v", err)
	} else if err != nil {
		return err
	}
	if !r.token.May(r.route.role) {
		return refuse(http.StatusForbidden, "token %q lacks the role %s", r.token.Name, r.route.role)
	}
	kind, err := input.ParseKind(r.PathValue("kind"))
	if err == nil && !r.token.May(uploadRole(kind)) {
		return refuse(http.StatusForbidden, "token %q lacks the role %s", r.token.Name, uploadRole(kind))
	}
	return r.checkReach()
}

// uploadRole returns the role that is needed to send or preview a kind of table.
func uploadRole(kind input.Kind) token.Role {
	if slices.Contains([]input.Kind{input.Pools, input.Samples, input.Results, input.Status}, kind) {
		return token.Lab
	}
	return token.Submit
}

// limitUpload holds an upload to the token's roles.
func (r *request) limitUpload(upload *daemon.Upload) error {
	// That an upload repeats somebody else's would confirm a guess at a result.
	upload.Blind = r.writeOnly()
	if upload.Remember && !r.token.May(token.Submit) {
		return refuse(http.StatusForbidden, "token %q lacks the role %s, which remember needs; give the options with every file instead", r.token.Name, token.Submit)
	}
	return nil
}

// checkReach holds a limited token to its cohorts. A route whose path names
// none is about the whole daemon, and is refused unless it is known to filter.
// The answer does not tell whether a cohort exists.
func (r *request) checkReach() error {
	if r.token.Reaches(r.PathValue("cohort")) || slices.Contains(filteringRoutes, r.route.pattern) {
		return nil
	}
	return refuse(http.StatusForbidden, "token %q is limited to %s", r.token.Name, strings.Join(r.token.Cohorts, ", "))
}
