package host

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
)

// Prefix begins the file name of every drop-in denoiser.
const Prefix = "gtpipe-denoiser-"

// ErrNotFound is wrapped by the error for a denoiser that is nowhere.
var ErrNotFound = errors.New("not found")

var validName = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,63}$`)

// CheckName refuses a denoiser name that could not be part of a file name.
func CheckName(name string) error {
	if !validName.MatchString(name) {
		return fmt.Errorf("%q is not a denoiser's name; use up to 64 lower-case letters, digits, - and _", name)
	}
	return nil
}

// Executable is a command that serves one denoiser.
type Executable struct {
	Name string
	Path string
	Args []string
	// Builtin marks gtpipe's own binary.
	Builtin bool
}

// Source says where denoisers are found.
type Source struct {
	// Builtins are used unless Dir has a drop-in of the same name.
	Builtins []Executable
	// Dir is the plugin folder, if there is one. It is read anew each time.
	Dir string
}

// Find returns the executable for a name.
func (s Source) Find(name string) (Executable, error) {
	if err := CheckName(name); err != nil {
		return Executable{}, err
	}
	all, err := s.List()
	if err != nil {
		return Executable{}, err
	}
	names := make([]string, len(all))
	for i, e := range all {
		if e.Name == name {
			return e, nil
		}
		names[i] = e.Name
	}
	folder := "a folder given with --plugins"
	if s.Dir != "" {
		folder = s.Dir
	}
	return Executable{}, fmt.Errorf("denoiser %q %w; use %s, or put %s%s into %s", name, ErrNotFound, strings.Join(names, ", "), Prefix, name, folder)
}

// List returns every denoiser that Find would find, by name.
func (s Source) List() ([]Executable, error) {
	found := make(map[string]Executable)
	for _, e := range s.Builtins {
		found[e.Name] = e
	}
	if s.Dir != "" {
		// An absolute path keeps exec from searching PATH.
		dir, err := filepath.Abs(s.Dir)
		if err != nil {
			return nil, err
		}
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, unreadableFolder{err}
		}
		for _, entry := range entries {
			name, ok := strings.CutPrefix(entry.Name(), Prefix)
			if runtime.GOOS == "windows" {
				name = strings.TrimSuffix(name, ".exe")
			}
			if ok && !entry.IsDir() && validName.MatchString(name) {
				found[name] = Executable{Name: name, Path: filepath.Join(dir, entry.Name())}
			}
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b Executable) int { return strings.Compare(a.Name, b.Name) }), nil
}

// unreadableFolder is an ErrMachine: a folder that was there may be unmounted for a while.
type unreadableFolder struct{ cause error }

func (e unreadableFolder) Error() string   { return "reading the plugin folder: " + e.cause.Error() }
func (e unreadableFolder) Unwrap() []error { return []error{e.cause, ErrMachine} }

// hashed is a file's hash, valid while the file looks the same.
type hashed struct {
	info fs.FileInfo
	sum  []byte
}

// hashes spares every round and cohort from reading the same executable again.
var hashes = struct {
	sync.Mutex
	byPath map[string]hashed
}{byPath: make(map[string]hashed)}

// SHA256 returns the hash of the file, without running it.
func (e Executable) SHA256() ([]byte, error) {
	f, err := os.Open(e.Path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	hashes.Lock()
	defer hashes.Unlock()
	if h, ok := hashes.byPath[e.Path]; ok && os.SameFile(h.info, info) && h.info.Size() == info.Size() && h.info.ModTime().Equal(info.ModTime()) {
		return h.sum, nil
	}
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil {
		return nil, err
	}
	hashes.byPath[e.Path] = hashed{info: info, sum: h.Sum(nil)}
	return h.Sum(nil), nil
}

// Check refuses a file that cannot run, or that any user could replace.
func (e Executable) Check() error {
	if err := e.checkSafe(); err != nil {
		return e.notStarted("was refused: %v", err)
	}
	return nil
}

func (e Executable) checkSafe() error {
	target, err := filepath.EvalSymlinks(e.Path)
	if err != nil {
		return err
	}
	info, err := os.Stat(target)
	switch {
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a regular file", e.Path)
	case runtime.GOOS == "windows" || e.Builtin:
		// Windows has no mode bits, and gtpipe's own binary is running already.
		return nil
	case info.Mode()&0o002 != 0:
		return fmt.Errorf("%s is world-writable; run chmod o-w on it", e.Path)
	case info.Mode()&0o111 == 0:
		return fmt.Errorf("%s is not executable; run chmod +x on it", e.Path)
	}
	for _, dir := range []string{filepath.Dir(e.Path), filepath.Dir(target)} {
		if info, err := os.Stat(dir); err == nil && info.Mode()&0o002 != 0 && info.Mode()&fs.ModeSticky == 0 {
			return fmt.Errorf("the folder %s is world-writable; run chmod o-w on it", dir)
		}
	}
	return nil
}
