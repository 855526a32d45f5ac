package pages

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
)

const (
	maxListBytes = 64 << 20 // also for all the text of a form, which is held in memory
	maxFiles     = 50
	maxFields    = 10
	maxNameBytes = 120
)

// upload is a form whose files have been saved in a folder of their own.
type upload struct {
	folder string
	files  []string
	fields map[string]string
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
	u := &upload{fields: map[string]string{}}
	if u.folder, err = s.ledger.NewScratch(); err != nil {
		return nil, err
	}
	if err := u.read(form); err != nil {
		u.discard()
		return nil, err
	}
	return u, nil
}

func (u *upload) read(form *multipart.Reader) error {
	room := int64(maxListBytes)
	for range maxFiles + maxFields {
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
			u.fields[part.FormName()] = string(text)
		case len(u.files) == maxFiles:
			err = fmt.Errorf("there are too many files; the limit is %d", maxFiles)
		default:
			err = u.save(part.FileName(), part)
		}
		if err != nil {
			return err
		}
	}
	return errors.New("the form has too many fields")
}

func (u *upload) save(name string, content io.Reader) error {
	target := filepath.Join(u.folder, safeName(name))
	for n := 2; slices.ContainsFunc(u.files, func(other string) bool { return strings.EqualFold(other, target) }); n++ {
		target = filepath.Join(u.folder, fmt.Sprintf("%d-%s", n, safeName(name)))
	}
	file, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	u.files = append(u.files, target)
	_, err = io.Copy(file, content)
	return cmp.Or(err, file.Sync(), file.Close())
}

// safeName keeps a browser's name for a file readable, and makes it mean nothing to
// any file system. It never begins with a dot or an underscore, as our own names do.
func safeName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || strings.ContainsRune(" .-_()',&+", r) {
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

// plain takes the folder out of a message about a file in it.
func (u *upload) plain(message string) string {
	return strings.ReplaceAll(message, u.folder+string(filepath.Separator), "")
}

// refuse returns an error that does not show the folder.
func (u *upload) refuse(err error) error {
	return errors.New(u.plain(err.Error()))
}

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
