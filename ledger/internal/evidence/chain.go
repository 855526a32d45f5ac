// Package evidence writes and checks an archive that shows whose ID a leak carries. Checking
// takes no key and no ledger. docs/evidence.md specifies the chain and the archive.
package evidence

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// digest is the SHA-256 of texts, each after its length in 8 big-endian bytes.
func digest(texts ...string) string {
	sum := sha256.New()
	for _, text := range texts {
		sum.Write(append(binary.BigEndian.AppendUint64(nil, uint64(len(text))), text...))
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// Leaf commits to an entry. Its salt keeps a name from being guessed, so erasing the entry's
// text leaves the leaf, and the chain, with nothing of the person.
func Leaf(e store.Entry) string {
	return digest("cyclemark leaf", e.Salt, e.Copy, e.Title, e.Issued.UTC().Format(time.RFC3339), e.Name, e.Email, e.Session)
}

// Link returns the chain's hash after one more leaf. Before the first it is "".
func Link(before, leaf string) string { return digest("cyclemark link", before, leaf) }

// Head is the end of a chain at one time. It fixes every entry until then.
type Head struct {
	Entries int64
	Hash    string
	// Signer is the ledger's Ed25519 key, and Signature is of the two above. Both are in hexadecimal.
	Signer, Signature string
}

func signingKey(key mark.Key) ed25519.PrivateKey {
	seed := key.Derive("ledger/evidence")
	return ed25519.NewKeyFromSeed(seed[:])
}

func sign(key mark.Key, message string) string {
	return hex.EncodeToString(ed25519.Sign(signingKey(key), []byte(message)))
}

func signed(signer, signature, message string) bool {
	public, _ := hex.DecodeString(signer) // what is not hexadecimal comes out short
	proof, _ := hex.DecodeString(signature)
	return len(public) == ed25519.PublicKeySize && ed25519.Verify(public, []byte(message), proof)
}

func (h Head) message() string { return fmt.Sprintf("cyclemark-head-1:%d:%s", h.Entries, h.Hash) }

// NewHead signs the end of a chain.
func NewHead(key mark.Key, entries int64, hash string) Head {
	h := Head{Entries: entries, Hash: hash, Signer: hex.EncodeToString(signingKey(key)[ed25519.SeedSize:])}
	h.Signature = sign(key, h.message())
	return h
}

// String returns one line, which names nobody.
func (h Head) String() string { return h.message() + ":" + h.Signer + ":" + h.Signature }

var headPattern = regexp.MustCompile(`cyclemark-head-1:(\d{1,15}):([0-9a-f]{64}):([0-9a-f]{64}):([0-9a-f]{128})`)

// ParseHead finds a head in a text, such as a mail that has wrapped and quoted it, and checks its signature.
func ParseHead(text string) (Head, error) {
	parts := headPattern.FindStringSubmatch(strings.Join(strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t\r\n>=", r) }), ""))
	if parts == nil {
		return Head{}, errors.New("it has no whole line that begins with cyclemark-head-1")
	}
	entries, _ := strconv.ParseInt(parts[1], 10, 64) // the pattern has digits
	h := Head{entries, parts[2], parts[3], parts[4]}
	if !signed(h.Signer, h.Signature, h.message()) {
		return Head{}, errors.New("the head's signature is wrong, so it has been changed")
	}
	return h, nil
}

// Extend adds an entry for each copy that has none, or whose person has been corrected since, and returns the head.
func Extend(ctx context.Context, q store.Queries, key mark.Key) (Head, error) {
	last, err := q.LastEntry(ctx)
	entries, entriesErr := q.Unchained(ctx)
	if err := cmp.Or(err, entriesErr); err != nil {
		return Head{}, err
	} else if last.Number == 0 && len(entries) == 0 {
		return Head{}, errors.New("nothing has been issued yet")
	}
	for i := range entries {
		e := &entries[i]
		e.Number, e.Salt = last.Number+1, rand.Text()
		e.Leaf = Leaf(*e)
		e.Hash = Link(last.Hash, e.Leaf)
		last = *e
	}
	return NewHead(key, last.Number, last.Hash), q.AddEntries(ctx, entries)
}
