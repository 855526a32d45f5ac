package api

import (
	"time"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/expiry"
	"github.com/cyclemark/cyclemark/ledger"
)

// Policy says what a link allows. A part that is left out stays as it is.
type Policy struct {
	Expires     string `json:"expires,omitempty" example:"2h" doc:"An RFC 3339 time, a date in UTC, a duration such as 2h or 30d, or never."`
	Download    *bool  `json:"download,omitempty" doc:"Lets the whole copy be saved. It is on by default."`
	Verify      *bool  `json:"verify,omitempty" doc:"Lets a browser in only with a code that is mailed to the link's person."`
	Devices     *int   `json:"devices,omitempty" minimum:"0" doc:"Caps the browsers that verify lets in. 0 is any number."`
	VisibleMark *bool  `json:"visible_mark,omitempty" doc:"Shows the viewer's name and the date over the picture."`
}

func (p Policy) parse() (ledger.Policy, error) {
	policy := ledger.Policy{Download: p.Download, Verify: p.Verify, Devices: p.Devices, VisibleMark: p.VisibleMark}
	if p.Expires != "" {
		end, err := expiry.Parse(p.Expires, time.Now().UTC())
		if policy.Expires = &end; err != nil {
			return policy, invalid("body.expires", err)
		}
	}
	return policy, nil
}

func newPolicy(p ledger.Policy) Policy {
	policy := Policy{Download: p.Download, Verify: p.Verify, Devices: p.Devices, VisibleMark: p.VisibleMark}
	if p.Expires != nil && p.Expires.IsZero() {
		policy.Expires = "never"
	} else if p.Expires != nil {
		policy.Expires = p.Expires.Format(time.RFC3339)
	}
	return policy
}
