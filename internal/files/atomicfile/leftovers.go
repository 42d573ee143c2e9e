package atomicfile

import (
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
)

// tempPrefix begins the name of each temporary file on its way to a path. A checksum stands
// for the file's name, which may be too long to add to.
func tempPrefix(path string) string {
	return fmt.Sprintf(".gtpipe-%08x-", crc32.ChecksumIEEE([]byte(filepath.Base(path))))
}

// resolve returns the file that a symbolic link leads to, or else path.
func resolve(path string) string {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return path
	}
	return target
}

// RemoveLeftovers removes the temporary files that a killed Write to path has left.
// No Write to path may be under way.
func RemoveLeftovers(path string) error {
	path = resolve(path)
	entries, err := os.ReadDir(filepath.Dir(path))
	prefix := tempPrefix(path)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			err = errors.Join(err, os.Remove(filepath.Join(filepath.Dir(path), entry.Name())))
		}
	}
	return err
}
