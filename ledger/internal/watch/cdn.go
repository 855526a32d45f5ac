package watch

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io/fs"
	"net/http"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// SegmentPrefix begins the path of a segment that a CDN may keep.
const SegmentPrefix = "/v/"

// segmentEnding is one that ffmpeg accepts in a playlist.
const segmentEnding = ".m4s"

// period is how long all viewers are given the same addresses. These work until the next
// period ends. A shorter one ends a revoked viewer's sooner, but a playlist would not outlast
// a film with a break in it, and a CDN would fetch every segment again more often.
const period = 6 * time.Hour

// segment is what an address stands for.
type segment struct {
	place
	variant string
}

// place has fixed sizes, for [binary.Append].
type place struct{ Title, Cut, Stream, Until int64 }

// until returns when an address that is given now stops working, in Unix seconds.
func until(now time.Time) int64 { return now.Truncate(period).Add(2 * period).Unix() }

// addresses seals segments by AES-GCM with a synthetic nonce, the HMAC of the text. So one
// segment has one address, which can be neither forged nor read for its variant.
type addresses struct {
	cipher cipher.AEAD
	nonces [32]byte // the HMAC's key
}

func newAddresses(key mark.Key) addresses {
	secret := key.Derive("ledger/segments")
	block, _ := aes.NewCipher(secret[:]) // these fail only for other sizes
	sealing, _ := cipher.NewGCM(block)
	return addresses{sealing, key.Derive("ledger/segments/nonces")}
}

func (a addresses) of(s segment) string {
	text, _ := binary.Append(nil, binary.BigEndian, s.place)
	text = append(text, s.variant...)
	sum := hmac.New(sha256.New, a.nonces[:])
	sum.Write(text)
	nonce := sum.Sum(nil)[:a.cipher.NonceSize()]
	return base64.RawURLEncoding.EncodeToString(a.cipher.Seal(bytes.Clone(nonce), nonce, text, nil)) + segmentEnding
}

// open takes only the spelling that of gives, so that a cache holds each segment once.
func (a addresses) open(name string, now time.Time) (s segment, ok bool) {
	sealed, err := base64.RawURLEncoding.DecodeString(strings.TrimSuffix(name, segmentEnding))
	if err != nil || len(sealed) < a.cipher.NonceSize() {
		return segment{}, false
	}
	text, err := a.cipher.Open(nil, sealed[:a.cipher.NonceSize()], sealed[a.cipher.NonceSize():], nil)
	if err != nil {
		return segment{}, false
	}
	n, err := binary.Decode(text, binary.BigEndian, &s.place)
	s.variant = string(text[n:])
	return s, err == nil && a.of(s) == name && now.Unix() < s.Until
}

// addresser returns what a link's playlists list for each variant, and a tag that changes with that.
func (ls *Links) addresser(link *Link, cdn string) (address func(variant string) string, tag string) {
	at := place{link.Title.ID, link.Cut.ID, link.stream.record.ID, until(time.Now())}
	return func(variant string) string { return cdn + SegmentPrefix + ls.addresses.of(segment{at, variant}) },
		ls.mac("tag", fmt.Sprint(link.stream.tag, cdn, at))[:24]
}

// ServeSegment answers a request for a name beneath [SegmentPrefix], from anyone who has it.
// It has written nothing if it returns an error.
func (ls *Links) ServeSegment(w http.ResponseWriter, r *http.Request, name string) error {
	s, ok := ls.addresses.open(name, time.Now())
	if !ok {
		return ErrUnknown
	}
	from, err := ls.streamAt(r, s.place)
	if err != nil {
		return err
	}
	title, err := from.get(r.Context(), ls.key)
	if err != nil {
		return ls.explain(err)
	}
	got, err := title.GetVariant(r.Context(), s.variant)
	if err == fs.ErrNotExist { //nolint:errorlint // a wrapped one is a missing file
		return ErrUnknown
	} else if err != nil {
		return ls.explain(err)
	}
	defer got.Close() //nolint:errcheck // it was only read
	body := &recorded{ReadSeeker: got}
	return ls.send(w, r, http.Header{
		"Content-Type": {got.MediaType}, "Etag": {`"` + from.tag + `"`},
		"Cache-Control":               {fmt.Sprintf("public, max-age=%d, immutable", s.Until-time.Now().Unix())},
		"Access-Control-Allow-Origin": {"*"}, "Cross-Origin-Resource-Policy": {"cross-origin"},
	}, body, &body.err)
}

func (ls *Links) streamAt(r *http.Request, at place) (*opened, error) {
	revision, err := ls.revision()
	if err != nil {
		return nil, err
	}
	ctx, cancel := ls.bounded(r.Context(), 3*answerWithin)
	defer cancel()
	switch t, err := ls.title(ctx, at.Title, revision); {
	case err != nil:
		return nil, err
	case !t.Archived.IsZero():
		return nil, store.ErrArchived
	case t.streams[at.Cut] == nil || t.streams[at.Cut].record.ID != at.Stream:
		return nil, ErrUnknown
	default:
		return t.streams[at.Cut], nil
	}
}
