package watch

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/base32"
	"encoding/binary"
	"fmt"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// The paths of links begin with these.
const (
	LinkPrefix       = "/w/"
	CollectionPrefix = "/c/"
)

// TokenLength is in characters.
const TokenLength = 26

// Tokens turns IDs into the secret part of links, and back. A token is one block of
// AES: the ID and 64 zero bits, under a key derived from the ledger's. So no database
// holds a link, and a wrong guess is refused without a query.
type Tokens struct {
	cipher   cipher.Block
	encoding *base32.Encoding
}

// NewTokens returns those of the links to single copies.
func NewTokens(key mark.Key) Tokens { return newTokens(key, "ledger/links") }

// NewCollectionTokens returns those that lead from a copy to all of its person's in the same
// collection. A link to one title does not give them away.
func NewCollectionTokens(key mark.Key) Tokens { return newTokens(key, "ledger/collections") }

func newTokens(key mark.Key, label string) Tokens {
	secret := key.Derive(label)
	block, _ := aes.NewCipher(secret[:]) // it fails only for another length
	return Tokens{block, base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)}
}

// Of returns a copy's token.
func (t Tokens) Of(id string) string {
	var block [aes.BlockSize]byte
	binary.BigEndian.PutUint64(block[:], store.Viewer(id))
	t.cipher.Encrypt(block[:], block[:])
	return t.encoding.EncodeToString(block[:])
}

// ID undoes Of.
func (t Tokens) ID(token string) (id string, ok bool) {
	block, err := t.encoding.DecodeString(token)
	if err != nil || len(block) != aes.BlockSize || t.encoding.EncodeToString(block) != token {
		return "", false
	}
	t.cipher.Decrypt(block, block)
	return fmt.Sprintf("%x", block[:8]), binary.BigEndian.Uint64(block[8:]) == 0
}
