package people

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxSlugBytes keeps three slugs and an ending within the 255 bytes of a file's name.
const maxSlugBytes = 70

// Slug returns text as small letters and digits with dashes between, which mean
// nothing to a shell or a file system. Latin letters lose their accents, and
// other scripts stay. It may be empty.
func Slug(text string) string {
	var slug []rune
	last := '-'
	for _, r := range norm.NFD.String(unaccented.Replace(strings.ToLower(text))) {
		switch {
		case unicode.IsMark(r) && last < utf8.RuneSelf:
			continue
		case !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r):
			if r = '-'; last == '-' {
				continue
			}
		}
		slug, last = append(slug, r), r
	}
	whole := norm.NFC.String(string(slug))
	return strings.Trim(strings.ToValidUTF8(whole[:min(len(whole), maxSlugBytes)], ""), "-")
}

// unaccented covers the Latin letters that Unicode does not decompose.
var unaccented = strings.NewReplacer("ß", "ss", "æ", "ae", "œ", "oe", "ø", "o", "ł", "l", "đ", "d", "ð", "d", "þ", "th", "ı", "i", "'", "", "’", "")

// Namer names what one folder holds for each person: a file of one title, or a folder.
type Namer struct {
	prefix, ending string
	namesakes      map[string]int
	taken          map[string]bool
	numbered       map[string]int
}

// NewNamer takes everyone on the list, so that namesakes all get their address
// in the file's name, and not only the later ones.
func NewNamer(title, ending string, list []Recipient) *Namer {
	return newNamer(cmp.Or(Slug(title), "copy")+"-", ending, list)
}

// NewFolderNamer returns a Namer of people's folders, such as zoe-akesson.
func NewFolderNamer(list []Recipient) *Namer {
	n := newNamer("", "", list)
	for device := range strings.FieldsSeq("con prn aux nul") { // Windows has no folders of these names
		n.Take(device)
	}
	for _, digit := range "0123456789" {
		n.Take("com" + string(digit))
		n.Take("lpt" + string(digit))
	}
	return n
}

func newNamer(prefix, ending string, list []Recipient) *Namer {
	n := &Namer{
		prefix: prefix, ending: ending,
		namesakes: map[string]int{}, taken: map[string]bool{}, numbered: map[string]int{},
	}
	for _, r := range list {
		n.namesakes[Slug(r.Name)]++
	}
	return n
}

// Take reserves a name, and reports whether it was free.
func (n *Namer) Take(name string) bool {
	name = strings.ToLower(name) // as Windows and macOS compare names
	free := !n.taken[name]
	n.taken[name] = true
	return free
}

// Name returns and reserves a name such as film-zoe-akesson.mp4.
func (n *Namer) Name(p Person) string {
	name, email := Slug(p.Name), Slug(p.Email)
	if plain := n.prefix + name + n.ending; name != "" && (n.namesakes[name] <= 1 || email == "") && n.Take(plain) {
		return plain
	}
	stem := n.prefix + cmp.Or(strings.Trim(name+"-"+email, "-"), "recipient")
	for candidate := stem + n.ending; ; candidate = fmt.Sprintf("%s-%d%s", stem, n.numbered[stem]+1, n.ending) {
		if n.Take(candidate) {
			return candidate
		}
		n.numbered[stem]++
	}
}
