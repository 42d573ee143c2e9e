// Package backup packs all that a cohort needs into one file, and takes it back.
//
// A backup is a ZIP archive with COHORT.log and COHORT.names. It has no tokens: they belong to
// a daemon and not to a cohort, and an old copy of them would let a revoked token in again.
package backup

import (
	"archive/zip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/internal/files/directory"
)

const (
	logSuffix   = ".log"
	namesSuffix = ".names"
)

// Write writes a backup of the log at path, to which nothing may be appended meanwhile.
// names is nil if the cohort's names are unavailable.
func Write(w io.Writer, path string, names *directory.File) error {
	log, err := os.Open(path)
	if err != nil {
		return err
	}
	defer log.Close()
	archive := zip.NewWriter(w)
	cohort := strings.TrimSuffix(filepath.Base(path), logSuffix)
	// Most of a log is floating-point numbers, which take long to compress and shrink little.
	err = add(archive, cohort+logSuffix, zip.Store, func(w io.Writer) error {
		_, err := io.Copy(w, log)
		return err
	})
	if err == nil && names != nil {
		err = add(archive, cohort+namesSuffix, zip.Deflate, names.Write)
	}
	if err != nil {
		return err // without its directory, the archive cannot pass for a whole one
	}
	return archive.Close()
}

func add(archive *zip.Writer, name string, method uint16, write func(io.Writer) error) error {
	header := &zip.FileHeader{Name: name, Method: method, Modified: time.Now()}
	header.SetMode(0o600)
	w, err := archive.CreateHeader(header)
	if err != nil {
		return err
	}
	return write(w)
}

// contents returns the members of a backup. names is nil if the backup has none.
func contents(archive *zip.Reader) (log, names *zip.File, err error) {
	for _, member := range archive.File {
		isPlainName := filepath.IsLocal(member.Name) && filepath.Base(member.Name) == member.Name
		switch {
		case isPlainName && log == nil && strings.HasSuffix(member.Name, logSuffix):
			log = member
		case isPlainName && names == nil && strings.HasSuffix(member.Name, namesSuffix):
			names = member
		default:
			return nil, nil, errors.New("it holds other files than one log and its names")
		}
	}
	if log == nil {
		return nil, nil, errors.New("it holds no log")
	}
	return log, names, nil
}

// unpack copies a member to w, and checks the member's checksum.
func unpack(w io.Writer, member *zip.File) error {
	r, err := member.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	_, err = io.Copy(w, r)
	return err
}
