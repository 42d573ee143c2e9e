// Package token keeps a data folder's named bearer tokens. Only their hashes are stored.
package token

import (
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

	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
)

// Token is a name with its roles. The name is what the log records as the actor.
type Token struct {
	Name  string `json:"name"`
	Roles []Role `json:"roles"`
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

func hash(secret string) string {
	sum := sha256.Sum256([]byte(secret))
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
	all, err := read(dir)
	if err != nil {
		return "", err
	}
	if slices.ContainsFunc(all, func(s stored) bool { return s.Name == t.Name }) {
		return "", fmt.Errorf("there is a token named %q already; remove it first, or choose another name", t.Name)
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	secret = "gtp_" + rand.Text()
	return secret, write(dir, append(all, stored{t, hash(secret)}))
}

// Remove revokes a token. Removing the last one does not open the daemon to all.
func Remove(dir, name string) error {
	all, err := read(dir)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(all, func(s stored) bool { return s.Name == name })
	if at < 0 {
		return fmt.Errorf("%s has no token named %q", dir, name)
	}
	return write(dir, slices.Delete(all, at, at+1))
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

func write(dir string, all []stored) error {
	return atomicfile.Write(path(dir), func(w io.Writer) error {
		enc := json.NewEncoder(w)
		enc.SetIndent("", "  ")
		return enc.Encode(all)
	})
}
