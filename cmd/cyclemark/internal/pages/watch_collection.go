package pages

import (
	"cmp"
	"errors"
	"net/http"
	"slices"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/player"
	"github.com/cyclemark/cyclemark/ledger"
)

func unverified(v ledger.Viewing) bool { return errors.Is(v.Refusal, ledger.ErrUnverified) }

func (s *Site) collection(w http.ResponseWriter, r *http.Request) {
	all, err := s.ledger.OpenCollection(r, token(r))
	if err != nil {
		s.fail(w, r, err)
		return
	}
	page := "/c/" + token(r)
	if at := slices.IndexFunc(all, unverified); at >= 0 {
		s.refuse(w, r, all[at], page, all[at].Refusal)
		return
	} else if !slices.ContainsFunc(all, func(v ledger.Viewing) bool { return !errors.Is(v.Refusal, ledger.ErrRevoked) }) {
		s.refuse(w, r, all[0], page, all[0].Refusal)
		return
	}
	c := player.Collection{Name: cmp.Or(all[0].Collection, all[0].Title), Viewer: cmp.Or(all[0].Name, all[0].Email), Sender: senderOf(all[0]), Origins: s.playerOrigins(), Token: token(r)}
	for _, v := range all {
		item := player.Item{
			Title: v.Heading, Artist: v.Artist, Link: v.Link, Streamed: v.Streamed, Sound: v.Sound, Playable: playable(v), Media: v.Playback,
			Length: lengthOf(v), Expires: v.Expires,
		}
		switch {
		case errors.Is(v.Refusal, ledger.ErrExpired):
			item.Unavailable = "Expired"
		case errors.Is(v.Refusal, ledger.ErrRevoked):
			item.Unavailable = "Withdrawn"
		case v.Refusal != nil:
			item.Unavailable = "Being prepared"
		case v.Artwork:
			item.Poster = v.Link + "/poster.jpg"
		}
		if c.Items = append(c.Items, item); v.Refusal == nil && v.Download != "" {
			c.Download = page + "/" + zipName
		}
	}
	player.WriteCollection(w, c)
}

func (s *Site) zip(w http.ResponseWriter, r *http.Request) {
	if err := s.ledger.ServeCollection(w, s.fromClient(r), r.PathValue("token")); err != nil {
		s.fail(w, r, err)
	}
}
