package keystream

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"

	"github.com/cyclemark/cyclemark/mark"
)

// BlockSize is the bytes in a block.
const BlockSize = aes.BlockSize

// Blocks is the bytes of a [Stream], to be read at any place. It is safe for
// concurrent use.
type Blocks struct{ cipher cipher.Block }

// NewBlocks takes what [New] does.
func NewBlocks(key mark.Key, purpose string) Blocks {
	secret := key.Derive("stream/" + purpose)
	block, err := aes.NewCipher(secret[:])
	if err != nil {
		panic(err) // 32 bytes are always an AES key
	}
	return Blocks{block}
}

// Fill sets dst, a whole number of blocks, to the stream from its block first on.
func (b Blocks) Fill(dst []byte, first uint64) {
	clear(dst)
	for at := 0; at < len(dst); at, first = at+BlockSize, first+1 {
		binary.BigEndian.PutUint64(dst[at+BlockSize/2:], first)
		b.cipher.Encrypt(dst[at:], dst[at:])
	}
}
