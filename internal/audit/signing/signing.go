// Package signing keeps the operator's Ed25519 keys in PEM files, in the forms
// that openssl reads and writes.
package signing

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"runtime"
)

// Generate writes a new private key to path and its public key to path + ".pub".
// It overwrites neither.
func Generate(path string) error {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return err
	}
	privateDER, errPrivate := x509.MarshalPKCS8PrivateKey(private)
	publicDER, errPublic := x509.MarshalPKIXPublicKey(public)
	if err := errors.Join(errPrivate, errPublic); err != nil {
		return err
	}
	if err := writePEM(path, 0o600, "PRIVATE KEY", privateDER); err != nil {
		return err
	}
	if err := writePEM(path+".pub", 0o644, "PUBLIC KEY", publicDER); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// ReadPrivate returns the key in a file, or nil if path is empty.
func ReadPrivate(path string) (ed25519.PrivateKey, error) {
	if path == "" {
		return nil, nil
	}
	key, err := readKey[ed25519.PrivateKey](path, "private", x509.ParsePKCS8PrivateKey)
	if info, statErr := os.Stat(path); err == nil && statErr == nil && info.Mode()&0o007 != 0 && runtime.GOOS != "windows" {
		return nil, fmt.Errorf("%s: the private key is open to every user; run chmod 600 on it", path)
	}
	return key, err
}

// ReadPublic returns the key in a file.
func ReadPublic(path string) (ed25519.PublicKey, error) {
	return readKey[ed25519.PublicKey](path, "public", x509.ParsePKIXPublicKey)
}

func readKey[K ed25519.PrivateKey | ed25519.PublicKey](path, kind string, parse func([]byte) (any, error)) (K, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if block, _ := pem.Decode(text); block != nil {
		parsed, _ := parse(block.Bytes) // any failure leaves it nil, and gets the message below
		if key, ok := parsed.(K); ok {
			return key, nil
		}
	}
	return nil, fmt.Errorf("%s: not an Ed25519 %s key in PEM form; gtpipe keygen makes a pair", path, kind)
}

func writePEM(path string, mode os.FileMode, label string, der []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	return errors.Join(pem.Encode(f, &pem.Block{Type: label, Bytes: der}), f.Sync(), f.Close())
}
