// Package token keeps a data folder's named bearer tokens. Only their hashes are stored.
package token

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// Token is a name with its roles. The name is what the log records as the actor.
type Token struct {
	Name  string `json:"name"`
	Roles []Role `json:"roles"`
	// Cohorts, unless nil, are the only ones in which the roles hold.
	Cohorts []string `json:"cohorts,omitempty"`
}

// stored is a token as the file has it. Secrets are random and long, so a quick
// hash is enough.
type stored struct {
	Token
	SHA256 string `json:"sha256"`
}

var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$`)

// reserved are the actors that stand for no token.
var reserved = []string{"local", "inbox", "nats", "run"}

func path(dir string) string { return filepath.Join(dir, "tokens.json") }

// hash marks a limited token's, so that a release which knows no limits does
// not know the token either, rather than give it every cohort.
func (t Token) hash(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	if t.Limited() {
		return "limited:" + hex.EncodeToString(sum[:])
	}
	return hex.EncodeToString(sum[:])
}

// Add stores a new token in a data folder and returns its secret.
func Add(dir string, t Token) (secret string, err error) {
	if !validName.MatchString(t.Name) {
		return "", fmt.Errorf("%q is not a token's name; use up to 64 letters, digits, '.', '@', '-' and '_'", t.Name)
	}
	if slices.Contains(reserved, t.Name) {
		return "", fmt.Errorf("logs use the name %q for inputs that came without a token; choose another", t.Name)
	}
	if t.Limited() && len(t.Cohorts) == 0 {
		return "", errors.New("the list of cohorts is empty; name one, or leave it out to allow all")
	}
	for _, name := range t.Cohorts {
		if err := daemon.CheckName(name); err != nil {
			return "", err
		}
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	secret = "gtp_" + rand.Text()
	return secret, update(dir, func(all []stored) ([]stored, error) {
		if slices.ContainsFunc(all, func(s stored) bool { return s.Name == t.Name }) {
			return nil, fmt.Errorf("there is a token named %q already; remove it first, or choose another name", t.Name)
		}
		return append(all, stored{t, t.hash(secret)}), nil
	})
}

// Remove revokes a token. Removing the last one does not open the daemon to all.
func Remove(dir, name string) error {
	return update(dir, func(all []stored) ([]stored, error) {
		at := slices.IndexFunc(all, func(s stored) bool { return s.Name == name })
		if at < 0 {
			return nil, fmt.Errorf("%s has no token named %q", dir, name)
		}
		return slices.Delete(all, at, at+1), nil
	})
}

// List returns a data folder's tokens, oldest first.
func List(dir string) ([]Token, error) {
	all, err := read(dir)
	tokens := make([]Token, len(all))
	for i, s := range all {
		tokens[i] = s.Token
	}
	return tokens, err
}

func read(dir string) ([]stored, error) {
	text, err := os.ReadFile(path(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var all []stored
	if err := json.Unmarshal(text, &all); err != nil {
		return nil, fmt.Errorf("%s: %w", path(dir), err)
	}
	return all, nil
}

// update is the only way to change the file. Its lock holds between processes,
// so that no change is made to a list that another has since replaced.
func update(dir string, change func([]stored) ([]stored, error)) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	lock := flock.New(filepath.Join(dir, ".tokens.lock"))
	defer lock.Close()
	if _, err := lock.TryLockContext(ctx, 10*time.Millisecond); err != nil {
		return fmt.Errorf("cannot lock the tokens of %s: %w", dir, err)
	}
	all, err := read(dir)
	if err != nil {
		return err
	}
	if all, err = change(all); err != nil {
		return err
	}
	return atomicfile.Write(path(dir), func(w io.Writer) error {
		enc := json.NewEncoder(w)
		enc.SetIndent("", "  ")
		return enc.Encode(all)
	})
}
