package links

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/base32"
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/cyclemark/cyclemark/mark"
)

// Tokens turns IDs into the secret part of links, and back. A token is one block of
// AES: the ID and 64 zero bits, under a key derived from the ledger's. So no database
// holds a link, and a wrong guess is refused without a query.
type Tokens struct {
	cipher   cipher.Block
	encoding *base32.Encoding
}

// NewTokens returns those of a key.
func NewTokens(key mark.Key) Tokens {
	secret := key.Derive("ledger/links")
	block, _ := aes.NewCipher(secret[:]) // it fails only for another length
	return Tokens{block, base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)}
}

// Number returns a copy's ID, which is 16 hexadecimal digits, as a number.
func Number(id string) uint64 {
	number, _ := strconv.ParseUint(id, 16, 64)
	return number
}

// Of returns a copy's token.
func (t Tokens) Of(id string) string {
	var block [aes.BlockSize]byte
	binary.BigEndian.PutUint64(block[:], Number(id))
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
