package pages

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/cyclemark/cyclemark/ledger"
)

const (
	maxListBytes = 64 << 20 // also for all the text of a form, which is held in memory
	maxFiles     = 20_000   // a long film in segments of a second, with its sound apart
	maxFields    = 50
	maxNameBytes = 120
	maxDepth     = 6 // of folders
)

// upload is a form whose files lie in a folder of their own, under the names that they came with.
type upload struct {
	folder string
	files  []ledger.Upload
	fields url.Values

	taken map[string]bool // names, in lower case
	// resumed has the IDs of the files that came ahead of the form, into the folder store.
	resumed []string
	store   string
}

// receive streams a form into a new folder. It is the caller's to discard,
// unless there is an error.
func (s *Site) receive(w http.ResponseWriter, r *http.Request, limit int64) (*upload, error) {
	if r.ContentLength > limit {
		return nil, &http.MaxBytesError{Limit: limit}
	}
	r.Body = http.MaxBytesReader(w, &steadyBody{ReadCloser: r.Body, control: http.NewResponseController(w), stall: s.stallTimeout}, limit)
	form, err := r.MultipartReader()
	if err != nil {
		return nil, err
	}
	u := &upload{fields: url.Values{}, taken: map[string]bool{}, store: s.ledger.ResumableFolder()}
	if u.folder, err = s.ledger.NewScratch(); err != nil {
		return nil, err
	}
	if err = u.read(form, s.maxFiles); err == nil {
		err = u.adopt(r.Context())
	}
	if err != nil {
		u.discard()
		return nil, err
	}
	return u, nil
}

func (u *upload) read(form *multipart.Reader, mostFiles int) error {
	room := int64(maxListBytes)
	for range mostFiles + maxFields {
		part, err := form.NextPart()
		switch {
		case err == io.EOF: //nolint:errorlint // a wrapped one is a form that was cut short
			return nil
		case err != nil:
		case part.FileName() == "":
			var text []byte
			text, err = io.ReadAll(io.LimitReader(part, room+1))
			if room -= int64(len(text)); room < 0 {
				err = &http.MaxBytesError{Limit: maxListBytes}
			}
			u.fields.Add(part.FormName(), string(text))
		default:
			_, header, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition")) // FileName drops the folders
			err = u.save(header["filename"], part)
		}
		if err != nil {
			return err
		} else if len(u.files)+len(u.fields[resumedField]) > mostFiles {
			return fmt.Errorf("there are too many files; the limit is %s, and a zip counts as one", count(mostFiles, "", ""))
		}
	}
	return errors.New("the form has too many fields")
}

func (u *upload) save(name string, content io.Reader) error {
	return u.add(name, func(target string) error {
		file, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return err
		}
		_, err = io.Copy(file, content)
		return cmp.Or(err, file.Sync(), file.Close())
	})
}

// add has write make a file, under a safe name that no other has. It leaves out what a
// system hides in a folder.
func (u *upload) add(name string, write func(target string) error) error {
	elements := slices.DeleteFunc(strings.Split(strings.ReplaceAll(name, `\`, "/"), "/"), func(e string) bool { return strings.Trim(e, ".") == "" })
	for i, e := range elements {
		if elements[i] = safeName(e); strings.HasPrefix(e, "._") || e == ".DS_Store" || e[0] == '.' && len(elements) > 1 {
			return nil
		}
	}
	folder, base := path.Split(cmp.Or(path.Join(elements[max(len(elements)-1-maxDepth, 0):]...), safeName("")))
	name = folder + base
	for n := 2; u.taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s%d-%s", folder, n, base)
	}
	target := filepath.Join(u.folder, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(target), 0o700); err != nil {
		return err
	}
	u.taken[strings.ToLower(name)], u.files = true, append(u.files, ledger.Upload{Path: target, Name: name})
	return write(target)
}

// safeName keeps a browser's name for a file readable, and makes it mean nothing to
// any file system. It never begins with a dot or an underscore, as our own names do.
func safeName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || strings.ContainsRune(" .-_()[]',&+=@~", r) {
			return r
		}
		return '-'
	}, path.Base(strings.ReplaceAll(name, `\`, "/")))
	if ending := path.Ext(name); len(name) > maxNameBytes {
		name = strings.ToValidUTF8(name[:maxNameBytes]+ending[:min(len(ending), 8)], "")
	}
	if name = strings.Trim(name, " ._"); !filepath.IsLocal(name) { // it is empty, or a device of Windows
		return "upload" + name
	}
	return name
}

func (u *upload) discard() { _ = os.RemoveAll(u.folder) }

// steadyBody lets an upload take as long as it keeps coming.
type steadyBody struct {
	io.ReadCloser
	control *http.ResponseController
	stall   time.Duration
	ended   bool // after which a deadline would cancel the request
}

func (b *steadyBody) Read(p []byte) (int, error) {
	if !b.ended {
		_ = b.control.SetReadDeadline(time.Now().Add(b.stall))
	}
	n, err := b.ReadCloser.Read(p)
	b.ended = err != nil
	return n, err
}
