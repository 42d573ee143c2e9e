package server

import (
	"errors"
	"io/fs"
	"net/http"
	"slices"

	"github.com/gtpipe/gtpipe/internal/service/token"
)

func getTokens(r *request) error {
	tokens, err := token.List(r.server.daemon.Dir())
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, map[string][]token.Token{"tokens": tokens})
}

func postToken(r *request) error {
	t, err := readJSON[token.Token](r, `{"name": "lab", "roles": ["lab"]}`)
	switch {
	case err != nil:
		return err
	case len(t.Roles) == 0:
		return badRequest("a token needs at least one role")
	case !r.server.tokens.Demanded() && (!t.May(token.Admin) || t.Limited()):
		return refuse(http.StatusConflict, "the first token must be an admin's for all cohorts, since from then on everybody needs one")
	}
	secret, err := token.Add(r.server.daemon.Dir(), t)
	if err != nil {
		return tokenFault(err, http.StatusUnprocessableEntity)
	}
	r.server.daemon.Logger().Info().Str("actor", r.token.Name).Str("token", t.Name).Msg("token made")
	return answer(r, http.StatusCreated, struct {
		token.Token
		Secret string `json:"secret"`
	}{t, secret})
}

func postRevoke(r *request) error {
	name := r.PathValue("name")
	tokens, err := token.List(r.server.daemon.Dir())
	switch {
	case err != nil:
		return err
	case !slices.ContainsFunc(tokens, func(t token.Token) bool { return t.Name == name }):
		return refuse(http.StatusNotFound, "there is no token named %q", name)
	case name == r.token.Name:
		return refuse(http.StatusConflict, "a token cannot revoke itself, which could lock everybody out")
	}
	if err := token.Remove(r.server.daemon.Dir(), name); err != nil {
		return tokenFault(err, http.StatusNotFound)
	}
	r.server.daemon.Logger().Info().Str("actor", r.token.Name).Str("token", name).Msg("token revoked")
	return getTokens(r)
}

// tokenFault blames the request, unless the file of tokens is at fault.
func tokenFault(err error, status int) error {
	if errors.As(err, new(*fs.PathError)) {
		return err
	}
	return refuse(status, "%v", err)
}
