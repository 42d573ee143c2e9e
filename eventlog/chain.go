package eventlog

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
)

// Hash is a link of the chain. It commits to an event and to all before it.
type Hash [sha256.Size]byte

// String gives the hash in hexadecimal.
func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// MarshalText implements encoding.TextMarshaler.
func (h Hash) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hash) UnmarshalText(text []byte) error {
	raw, err := hex.DecodeString(string(text))
	if err != nil || len(raw) != len(h) {
		return fmt.Errorf("%q is not a hash of 64 hexadecimal digits", text)
	}
	*h = Hash(raw)
	return nil
}

// Head is the end of the chain after some event. The zero Head precedes event 1.
type Head struct {
	Seq  uint64 `json:"seq"`
	Hash Hash   `json:"hash"`
}

// Next returns the head after one more event, given the SHA-256 of its payload.
func (h Head) Next(payloadSum [sha256.Size]byte) Head {
	link := binary.BigEndian.AppendUint64(h.Hash[:], h.Seq+1)
	return Head{Seq: h.Seq + 1, Hash: sha256.Sum256(append(link, payloadSum[:]...))}
}

// Sign returns the operator's signature of the head.
func (h Head) Sign(key ed25519.PrivateKey) *Signature {
	return &Signature{PublicKey: key[ed25519.SeedSize:], Signature: ed25519.Sign(key, h.signed())}
}

// Signs reports whether s is a signature of the head by the key that s names.
func (s *Signature) Signs(h Head) bool {
	return len(s.GetPublicKey()) == ed25519.PublicKeySize && ed25519.Verify(s.GetPublicKey(), h.signed(), s.GetSignature())
}

// signed returns the message that a signature covers.
func (h Head) signed() []byte {
	return fmt.Appendf(nil, "gtpipe head %d %s", h.Seq, h.Hash)
}
