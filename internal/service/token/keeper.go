package token

import (
	"crypto/subtle"
	"errors"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"

	"github.com/gtpipe/gtpipe/internal/files/filestamp"
)

// ErrUnknown is returned for a secret that is no token's.
var ErrUnknown = errors.New("the token is not known here; it may have been removed")

// Keeper checks secrets against a data folder's tokens as they are at that
// moment. It is safe for concurrent use.
type Keeper struct {
	dir      string
	demanded atomic.Bool

	mu     sync.Mutex
	file   fs.FileInfo
	tokens []stored
}

// NewKeeper returns the Keeper of a data folder.
func NewKeeper(dir string) *Keeper { return &Keeper{dir: dir} }

// Demanded reports whether the folder has a file of tokens, or has had one
// since NewKeeper: losing the file must not open the daemon to all.
func (k *Keeper) Demanded() bool {
	if k.demanded.Load() {
		return true
	}
	if _, err := os.Lstat(path(k.dir)); !errors.Is(err, fs.ErrNotExist) {
		k.demanded.Store(true)
	}
	return k.demanded.Load()
}

// Identify returns the token that has a secret.
func (k *Keeper) Identify(secret string) (Token, error) {
	tokens, err := k.current()
	if err != nil {
		return Token{}, err
	}
	found := -1
	for i, t := range tokens {
		found = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare([]byte(t.hash(secret)), []byte(t.SHA256)), i, found)
	}
	if found < 0 {
		return Token{}, ErrUnknown
	}
	return tokens[found].Token, nil
}

func (k *Keeper) current() ([]stored, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	// If Stat fails, file is nil and read has the last word.
	if file, _ := os.Stat(path(k.dir)); !filestamp.Same(k.file, file) {
		tokens, err := read(k.dir)
		if err != nil {
			return nil, err
		}
		k.file, k.tokens = file, tokens
	}
	return k.tokens, nil
}
