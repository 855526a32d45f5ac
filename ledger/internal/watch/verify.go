package watch

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

// With these limits, whoever was forwarded a link can guess for a whole day with a chance of 1 in 20,000.
const (
	// CodeTime is how long a code holds.
	CodeTime     = 15 * time.Minute
	triesACode   = 5
	codesADay    = 10
	betweenCodes = 30 * time.Second
)

// Why a browser is not let in. Each text tells the viewer what to do.
var (
	ErrNoAddress      = errors.New("the sender has no address for you, so no code can be mailed; ask them to add it")
	ErrCodeJustSent   = errors.New("a code was mailed a moment ago; wait half a minute before you ask for another")
	ErrTooManyCodes   = errors.New("too many codes were asked for; try again tomorrow, or ask the sender")
	ErrWrongCode      = errors.New("that is not the code in the latest mail; check it and try again")
	ErrCodeSpent      = errors.New("that code has expired or was tried too often; ask for a new one")
	ErrTooManyDevices = errors.New("this link is already in use on as many devices as its sender allows; use one of those, or ask the sender to clear them")
)

func mac(key mark.Key, label, text string) string {
	secret := key.Derive("ledger/" + label)
	sum := hmac.New(sha256.New, secret[:])
	fmt.Fprint(sum, text)
	return hex.EncodeToString(sum.Sum(nil))
}

func (ls *Links) mac(label, text string) string { return mac(ls.key, label, text) }

// Code returns the six digits that a mail holds. No record has them.
func Code(key mark.Key, m store.Mail) string {
	number, _ := strconv.ParseUint(mac(key, "codes", m.Nonce)[:15], 16, 64)
	return fmt.Sprintf("%06d", number%1_000_000)
}

// CookiePrefix begins the name of every device cookie.
const CookiePrefix = "cyclemark-device-"

// CookieName is that of a person's device cookie. One browser may hold several people's.
func (ls *Links) CookieName(link *Link) string {
	return CookiePrefix + ls.mac("devices", fmt.Sprint("cookie ", link.Copy.Person.ID))[:10]
}

// device returns the hash of the verified browser that has one of the secrets, or "".
// Under a cap, the earliest browsers count.
func (ls *Links) device(link *Link, secrets []string) string {
	allowed := link.devices[:min(cmp.Or(link.Rules.Devices, len(link.devices)), len(link.devices))]
	for _, secret := range secrets {
		if len(allowed) == 0 {
			break
		} else if hash := ls.mac("devices", secret); slices.Contains(allowed, hash) {
			return hash
		}
	}
	return ""
}

// AskForCode records a mail with a new code, and returns its job.
func (ls *Links) AskForCode(ctx context.Context, link *Link) (job store.Job, err error) {
	person := link.Copy.Person
	switch {
	case link.Ended() != nil:
		return job, link.Ended()
	case !link.Rules.Verify:
		return job, ErrUnknown
	case person.Email == "":
		return job, ErrNoAddress
	}
	m := store.Mail{Person: person.ID}
	err = ls.store.Update(ctx, func(q store.Queries) error {
		today, err := q.Codes(ctx, person.ID, time.Now().Add(-24*time.Hour))
		switch {
		case err != nil:
			return err
		case len(today) >= codesADay:
			return ErrTooManyCodes
		case len(today) > 0 && time.Since(today[0].Added) < betweenCodes:
			return ErrCodeJustSent
		}
		return cmp.Or(roomForDevice(ctx, q, link), q.AddMail(ctx, &m))
	})
	return store.Job{Task: store.SendCode, ID: m.ID}, err
}

func roomForDevice(ctx context.Context, q store.Queries, link *Link) error {
	devices, err := q.Devices(ctx, link.Copy.Person.ID)
	if link.Rules.Devices > 0 && len(devices) >= link.Rules.Devices {
		return ErrTooManyDevices
	}
	return err
}

// Verify takes a code as it was typed, and returns the secret for a new device's cookie. A code works once.
func (ls *Links) Verify(ctx context.Context, link *Link, typed string) (secret string, err error) {
	if link.Ended() != nil {
		return "", link.Ended()
	}
	digits := strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, norm.NFKC.String(typed))
	var refusal error
	secret = rand.Text()
	err = ls.store.Update(ctx, func(q store.Queries) error {
		codes, err := q.Codes(ctx, link.Copy.Person.ID, time.Now().Add(-CodeTime))
		switch {
		case err != nil:
			return err
		case len(codes) == 0 || codes[0].Tries >= triesACode:
			return ErrCodeSpent
		case !hmac.Equal([]byte(digits), []byte(Code(ls.key, codes[0]))):
			refusal = ErrWrongCode // the try must be committed
			return q.SetTries(ctx, codes[0].ID, codes[0].Tries+1)
		}
		return cmp.Or(roomForDevice(ctx, q, link), q.SetTries(ctx, codes[0].ID, triesACode), q.AddDevice(ctx, link.Copy.Person.ID, ls.mac("devices", secret)))
	})
	if ls.Forget(); cmp.Or(err, refusal) != nil {
		return "", cmp.Or(err, refusal)
	}
	return secret, nil
}
