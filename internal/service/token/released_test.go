package token_test

import (
	"encoding/json"
	"errors"
	"os"
	"reflect"
	"testing"

	"github.com/gtpipe/gtpipe/internal/service/token"
)

// The second release wrote testdata/release-2/tokens.json, and printed the secrets
// that secrets.json lists. The secrets open nothing but this test.
func TestReleasedTokensKeepTheirRights(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/release-2")); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile("testdata/release-2/secrets.json")
	if err != nil {
		t.Fatal(err)
	}
	var secrets map[string]string
	if err := json.Unmarshal(text, &secrets); err != nil {
		t.Fatal(err)
	}
	check := func() {
		t.Helper()
		keeper := token.NewKeeper(dir)
		for _, want := range []token.Token{
			{Name: "office", Roles: []token.Role{token.Admin}},
			{Name: "lab", Roles: []token.Role{token.Submit, token.Read}, Cohorts: []string{"school", "plates", "large"}},
			{Name: "nurse", Roles: []token.Role{token.Submit, token.Read, token.Names}},
			{Name: "auditor", Roles: []token.Role{token.Audit}},
		} {
			got, err := keeper.Identify(secrets[want.Name])
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, %v; want %+v", got, err, want)
			}
		}
		if _, err := keeper.Identify(secrets["gone"]); !errors.Is(err, token.ErrUnknown) {
			t.Errorf("a removed token gave %v", err)
		}
	}
	check()
	// Adding a token rewrites the file.
	if _, err := token.Add(dir, token.Token{Name: "new", Roles: []token.Role{token.Read}}); err != nil {
		t.Fatal(err)
	}
	check()
}
