package download

import (
	"io"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	longestPlaylist = 16 << 20
	deepest         = 3 // folders below a playlist's own
)

// Folder is a listing. Its names are relative, with slashes.
type Folder struct {
	Names     []string // its files in natural order, with those in folders that its playlists mention
	Playlists []Playlist

	prefix string
	links  bool
	listed map[string]bool
}

// Playlist is an HLS playlist or a DASH manifest.
type Playlist struct {
	Name string
	// Tracks has the segments of an HLS media playlist that are in the folder, in its order.
	Tracks    []Track
	Media     bool // it lists segments, and not other playlists
	Encrypted bool

	text string
}

// Track is pieces that make one file when they are joined.
type Track struct {
	Init     string // "" if each segment stands alone
	Segments []string
}

// List reads a folder. It leaves out hidden entries, and links unless they are wanted.
func List(folder string, links bool) *Folder {
	f := &Folder{prefix: Prefix(folder), links: links, listed: map[string]bool{}}
	f.add("", 0)
	slices.SortFunc(f.Names, Compare)
	for i := range f.Playlists {
		f.parse(&f.Playlists[i])
	}
	return f
}

// Prefix returns what goes before a name in a folder. Join would clean "link/.." into
// another folder than the system means, and "./-" into the name for standard input.
func Prefix(folder string) string {
	if folder == "" || os.IsPathSeparator(folder[len(folder)-1]) {
		return folder
	}
	return folder + string(filepath.Separator)
}

// Path returns where a name is.
func (f *Folder) Path(name string) string { return f.prefix + filepath.FromSlash(name) }

func (f *Folder) add(below string, depth int) {
	entries, _ := os.ReadDir(f.Path(below) + ".") // whoever walks the folder reports a failure
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), ".") })
	for _, entry := range entries {
		name, regular := below+entry.Name(), entry.Type().IsRegular()
		if f.links && entry.Type()&fs.ModeSymlink != 0 {
			target, err := os.Stat(f.Path(name))
			regular = err == nil && target.Mode().IsRegular()
		}
		if regular && IsPlaylist(f.Path(name)) {
			f.Playlists = append(f.Playlists, Playlist{Name: name, text: string(Head(f.Path(name), longestPlaylist))})
		} else if regular {
			f.Names, f.listed[name] = append(f.Names, name), true
		}
	}
	for _, entry := range entries {
		mentions := func(p Playlist) bool {
			return slices.ContainsFunc([]string{"\n", `"`, ">", "/"}, func(before string) bool {
				return strings.Contains(p.text, before+entry.Name()+"/") || strings.Contains(p.text, before+entry.Name()+`"`)
			})
		}
		if entry.IsDir() && depth < deepest && slices.ContainsFunc(f.Playlists, mentions) {
			f.add(below+entry.Name()+"/", depth+1)
		}
	}
}

// Head returns the first bytes of a file, or what there is of them.
func Head(path string, length int64) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close() //nolint:errcheck // it was only read
	data, _ := io.ReadAll(io.LimitReader(file, length))
	return data
}

// IsPlaylist reports whether a regular file is an HLS playlist or a DASH manifest, whatever its name.
func IsPlaylist(path string) bool {
	head := strings.TrimLeft(string(Head(path, 1024)), "\ufeff \t\r\n")
	return strings.HasPrefix(head, "#EXTM3U") && strings.Contains(head, "#EXT-X-") || strings.HasPrefix(head, "<") && strings.Contains(head, "<MPD")
}

var uriAttribute = regexp.MustCompile(`URI="([^"]*)"`)

// parse reads the tags of RFC 8216 that say which pieces belong together.
func (f *Folder) parse(p *Playlist) {
	if p.Media = strings.Contains(p.text, "#EXTINF"); !p.Media {
		return
	}
	var track Track
	complete, seen := true, map[string]bool{}
	end := func() {
		if complete && len(track.Segments) > 0 {
			p.Tracks = append(p.Tracks, track)
		}
	}
	for line := range strings.Lines(strings.ReplaceAll(p.text, "\r", "\n")) {
		line = strings.TrimSpace(line)
		switch uri := uriAttribute.FindStringSubmatch(line); {
		case strings.HasPrefix(line, "#EXT-X-KEY:"):
			p.Encrypted = p.Encrypted || !strings.Contains(line, "METHOD=NONE")
		case strings.HasPrefix(line, "#EXT-X-MAP:") && uri != nil:
			if init := f.find(p.Name, uri[1]); init != track.Init || init == "" {
				end()
				track, complete, seen[init] = Track{Init: init}, init != "", true
			}
		case !strings.HasPrefix(line, "#"):
			// Byte ranges name one file many times.
			if name := f.find(p.Name, line); name != "" && !seen[name] {
				track.Segments, seen[name] = append(track.Segments, name), true
			}
		}
	}
	end()
}

// find looks a playlist's entry up in the listing, and returns "" if it is not there.
// Downloaders save what has a web address under the last part of it.
func (f *Folder) find(playlist, entry string) string {
	names := []string{entry}
	if address, err := url.Parse(entry); err == nil && address.Host != "" {
		names = []string{path.Base(address.Path)}
	} else if err == nil {
		names = append(names, address.Path)
	}
	for _, name := range names {
		if joined := path.Join(path.Dir(playlist), name); !path.IsAbs(name) && f.listed[joined] {
			return joined
		}
	}
	return ""
}
