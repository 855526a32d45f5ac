package watch

import (
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/cyclemark/cyclemark/ledger/internal/layer"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
)

// layerName is beneath the link of every copy that has a picture.
const layerName = "layer.json"

// serveLayer sends the link's signs around the time that the query's "at" gives, in
// seconds, or else from the start.
func (ls *Links) serveLayer(w http.ResponseWriter, r *http.Request, link *Link) error {
	if link.Sound() {
		return ErrUnknown
	}
	at, _ := strconv.ParseFloat(r.URL.Query().Get("at"), 64)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "private, no-store")
	_ = json.NewEncoder(w).Encode(layer.New(ls.key).Around(store.Viewer(link.Copy.ID), at)) // the client has gone
	return nil
}
