package mark

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"unique"
)

const (
	secretBytes  = 32
	derivePrefix = "cyclemark/1/"
)

// ErrNoKey reports the use of the zero [Key]. There is no default key.
var ErrNoKey = errors.New("no key was given")

// Key is the secret that marks and reads media. Whoever has it can read, forge
// and remove marks. The zero Key is not a key. Printing a Key never shows the
// secret.
type Key struct {
	// A handle compares by content, yet fmt sees only an address, even when
	// it reaches a Key through an unexported field and cannot call Format.
	secret unique.Handle[string]
}

// NewKey draws a key from the operating system's random source.
func NewKey() (Key, error) {
	var secret [secretBytes]byte
	if _, err := rand.Read(secret[:]); err != nil {
		return Key{}, fmt.Errorf("drawing a key: %w", err)
	}
	return KeyFromSecret(secret), nil
}

// KeyFromSecret makes the key that has the given secret, for keys kept in a
// secret store and for repeatable experiments. The key is only as hard to
// guess as the secret.
func KeyFromSecret(secret [32]byte) Key {
	return Key{unique.Make(string(secret[:]))}
}

// IsZero reports whether k is the zero Key.
func (k Key) IsZero() bool { return k == Key{} }

// Derive returns the secret for one purpose: HMAC-SHA-256 of "cyclemark/1/"
// and the purpose. It reveals nothing about the key or about other purposes.
// Derive panics on the zero Key.
func (k Key) Derive(purpose string) [32]byte {
	if k.IsZero() {
		panic("mark: Derive on the zero Key")
	}
	mac := hmac.New(sha256.New, []byte(k.secret.Value()))
	mac.Write([]byte(derivePrefix + purpose))
	return [32]byte(mac.Sum(nil))
}

// String names the key by a short fingerprint, which is safe to show.
func (k Key) String() string {
	if k.IsZero() {
		return "no key"
	}
	fingerprint := k.Derive("fingerprint")
	return fmt.Sprintf("key %x", fingerprint[:4])
}

// Format prints [Key.String] for every verb.
func (k Key) Format(f fmt.State, _ rune) {
	_, _ = io.WriteString(f, k.String()) // fmt's buffer cannot fail
}
