package join

import (
	"cmp"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/download"
	"github.com/cyclemark/cyclemark/media/internal/boxes"
)

// fragments gives each fragment to an init segment: the one that a playlist says,
// or else the one whose name is most like its own.
func fragments(folder *download.Folder) (d Download) {
	pieces := map[string]boxes.Piece{}
	var inits, loose []string
	for _, name := range folder.Names {
		pieces[name] = peek(folder.Path(name), func(r *io.SectionReader) boxes.Piece { return boxes.ReadPiece(r, r.Size()) })
		if pieces[name].Init {
			inits = append(inits, name)
		}
	}
	members, placed := map[string][]string{}, map[string]bool{}
	for _, p := range folder.Playlists {
		for _, t := range p.Tracks {
			d.encrypted = d.encrypted || p.Encrypted && t.Init != ""
			for _, name := range t.Segments {
				if pieces[t.Init].Init && !placed[name] && !pieces[name].Cut {
					members[t.Init], placed[name] = append(members[t.Init], name), true
				}
			}
		}
	}
	for _, name := range folder.Names {
		// One that is cut short would swallow the beginning of the next, and so all the rest.
		if pieces[name].Fragment && !pieces[name].Cut && !placed[name] {
			loose = append(loose, name)
		}
	}
	for _, family := range download.Families(loose) {
		fitting := slices.DeleteFunc(slices.Clone(inits), func(init string) bool { return pieces[init].WebM != pieces[family.Names[0]].WebM })
		if len(fitting) == 0 {
			continue
		}
		init := slices.MaxFunc(fitting, func(a, b string) int { return cmp.Compare(likeness(a, family.Pattern), likeness(b, family.Pattern)) })
		beginsAlike := func(name string) bool { return pieces[name].Time == pieces[family.Names[0]].Time }
		if len(family.Names) > 1 && slices.ContainsFunc(members[init], beginsAlike) {
			// Another rendition: it shares this init segment, or its own is missing.
			d.add(folder, download.Track{Init: init, Segments: inTimeOrder(family.Names, pieces)})
		} else {
			members[init] = append(members[init], family.Names...)
		}
	}
	for _, init := range inits {
		if len(members[init]) > 0 {
			d.add(folder, download.Track{Init: init, Segments: inTimeOrder(members[init], pieces)})
			d.encrypted = d.encrypted || pieces[init].Encrypted
		} else {
			d.Spare = append(d.Spare, folder.Path(init))
		}
	}
	return d
}

// packedAudio returns the tracks whose segments are bare AAC, MP3 or AC-3 (RFC 8216, 3.4).
// Without a playlist they are known by the ID3 tag that gives their time.
func packedAudio(folder *download.Folder) (tracks []download.Track) {
	const timestamp = "com.apple.streaming.transportStreamTimestamp"
	head := func(name string) string { return string(download.Head(folder.Path(name), 256)) }
	placed := map[string]bool{}
	for _, p := range folder.Playlists {
		for _, t := range p.Tracks {
			first := head(t.Segments[0])
			bare := strings.HasPrefix(first, "ID3") || strings.HasPrefix(first, "\x0b\x77") || len(first) > 1 && first[0] == 0xff && first[1] >= 0xe0
			if bare && !p.Encrypted && !placed[t.Segments[0]] {
				tracks = append(tracks, t)
				for _, name := range t.Segments {
					placed[name] = true
				}
			}
		}
	}
	for _, family := range download.Families(slices.DeleteFunc(slices.Clone(folder.Names), func(name string) bool {
		return placed[name] || !strings.HasPrefix(head(name), "ID3") || !strings.Contains(head(name), timestamp)
	})) {
		if len(family.Names) > 1 {
			tracks = append(tracks, download.Track{Segments: family.Names})
		}
	}
	return tracks
}

// inTimeOrder sorts fragments by their own times, which serves names that are hashes.
// If two have the same time, the clock starts again somewhere, and the order stays.
func inTimeOrder(names []string, pieces map[string]boxes.Piece) []string {
	sorted := slices.SortedStableFunc(slices.Values(names), func(a, b string) int { return cmp.Compare(pieces[a].Time, pieces[b].Time) })
	if len(slices.CompactFunc(slices.Clone(sorted), func(a, b string) bool { return pieces[a].Time == pieces[b].Time })) < len(names) {
		return names
	}
	return sorted
}

// likeness is the length of the longest common subsequence of two names without their
// endings, less a little for what the first has besides. The same folder outweighs both.
func likeness(init, pattern string) int {
	a, b := strings.TrimSuffix(init, path.Ext(init)), strings.TrimSuffix(pattern, path.Ext(pattern))
	row := make([]int, len(b)+1)
	for i := range len(a) {
		diagonal := 0
		for j := range len(b) {
			above := row[j+1]
			if row[j+1] = max(above, row[j]); a[i] == b[j] {
				row[j+1] = diagonal + 1
			}
			diagonal = above
		}
	}
	score := 16*row[len(b)] - len(a)
	if path.Dir(init) == path.Dir(pattern) {
		score += 1 << 20
	}
	return score
}
