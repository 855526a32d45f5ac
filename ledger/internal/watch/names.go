package watch

import (
	"cmp"
	"path"
	"strings"

	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/stream"
)

// The whole copy has these names beneath a link, before its ending.
const (
	downloadStem = "film"
	// playStem is for a copy that is only a file. Its page needs it, download or not.
	playStem = "play"
)

// Streamed reports whether the link has a playlist.
func (k *Link) Streamed() bool { return k.stream != nil }

// Plan returns that of the link's stream, if it has one.
func (k *Link) Plan() (plan stream.Plan, version int) {
	if k.stream == nil {
		return plan, 0
	}
	return k.stream.plan, k.stream.record.Version
}

// ending is that of the whole copy: its file's where it has one, and else its stream's.
func (k *Link) ending() string {
	switch {
	case k.file.ID != 0 || k.stream == nil:
		return path.Ext(k.file.Name)
	case k.stream.plan.Moving():
		return ".mp4"
	}
	return ".m4a"
}

// Download returns the name of the whole copy beneath the link, or "" if it may not be downloaded.
func (k *Link) Download() string {
	if !k.Rules.Download {
		return ""
	}
	return downloadStem + k.ending()
}

// Playback returns the name by which a page may play the whole copy, or "" if it has only the playlist.
func (k *Link) Playback() string {
	if k.stream == nil && !k.Rules.Download {
		return playStem + k.ending()
	}
	return k.Download()
}

// FileName returns the name under which a browser saves the whole copy.
func (k *Link) FileName() string { return cmp.Or(people.Slug(k.Title.Name), downloadStem) + k.ending() }

// MediaType returns that of the whole copy.
func (k *Link) MediaType() string { return mediaType(k.ending()) }

// Sound reports whether the link is known to have no picture.
func (k *Link) Sound() bool {
	if k.stream != nil {
		return !k.stream.plan.Moving()
	}
	return strings.HasPrefix(k.MediaType(), "audio/")
}

// mediaType names only what is safe to show: a copy's ending is the user's choice.
func mediaType(ending string) string {
	switch ending {
	case ".mp4", ".m4v", ".mov":
		return "video/mp4"
	case ".webm":
		return "video/webm"
	case ".mkv":
		return "video/x-matroska"
	case ".m4a", ".m4b":
		return "audio/mp4"
	case ".mp3":
		return "audio/mpeg"
	case ".ogg", ".oga", ".opus":
		return "audio/ogg"
	case ".wav", ".flac", ".aac":
		return "audio/" + ending[1:]
	}
	return "application/octet-stream"
}

// whole reports whether a name asks for the whole copy, and whether that is its file. It
// accepts the title's own name too, and .mp4 or .m4a for any stream.
func (k *Link) whole(name string) (whole, file bool) {
	ending := path.Ext(name)
	stem := strings.TrimSuffix(name, ending)
	if stem != downloadStem && (stem != playStem || k.stream != nil) && (stem != people.Slug(k.Title.Name) || strings.HasSuffix(stem, "-init")) {
		return false, false
	}
	file = k.file.ID != 0 && ending == k.ending()
	return file || k.stream != nil && (ending == ".mp4" || ending == ".m4a" && k.Sound()), file
}
