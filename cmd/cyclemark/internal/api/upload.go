package api

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/cyclemark/cyclemark/ledger"
)

const (
	oneFile      = "application/octet-stream"
	severalFiles = "multipart/form-data"

	mostFiles    = 5000 // the segments of a long rip
	maxNameBytes = 200
)

// Upload is part of a request whose body is a file.
type Upload struct {
	FileName string `query:"filename" doc:"The file's own name. Without one, its ending is guessed from its first bytes."`

	request *http.Request
	reply   http.ResponseWriter
}

// Resolve implements [huma.Resolver].
func (u *Upload) Resolve(ctx huma.Context) []error {
	u.request, u.reply = humago.Unwrap(ctx)
	return nil
}

// receive streams the body into a scratch folder, which goes once use has returned. The body is
// one file, or a form with up to most. stem names a file that has no name.
func (s *server) receive(u *Upload, stem string, most int, use func([]ledger.Upload) error) error {
	r := u.request
	if r.ContentLength > s.MaxUpload {
		return &http.MaxBytesError{Limit: s.MaxUpload}
	}
	r.Body = http.MaxBytesReader(u.reply, &steadyBody{r.Body, http.NewResponseController(u.reply), s.Stall, nil}, s.MaxUpload)
	folder, err := s.ledger.NewScratch()
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // a later upload removes what is left
	var files []ledger.Upload
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType == severalFiles {
		files, err = saveForm(r, folder, most)
	} else {
		files = make([]ledger.Upload, 1)
		files[0], err = save(r.Body, folder, u.FileName, stem)
	}
	if err == nil {
		err = use(files)
	}
	if err != nil && strings.Contains(err.Error(), folder) {
		return reworded{err, strings.ReplaceAll(err.Error(), folder+string(filepath.Separator), "")}
	}
	return err
}

// reworded is an error that does not show the scratch folder.
type reworded struct {
	error
	text string
}

func (e reworded) Error() string { return e.text }
func (e reworded) Unwrap() error { return e.error }

func saveForm(r *http.Request, folder string, most int) (files []ledger.Upload, err error) {
	form, err := r.MultipartReader()
	if err != nil {
		return nil, err
	}
	for {
		part, err := form.NextPart()
		switch {
		case err == io.EOF && len(files) > 0: //nolint:errorlint // a wrapped one is a form that was cut short
			return files, nil
		case err != nil:
			return nil, fmt.Errorf("the form has no file, or was cut short: %w", err)
		case part.FileName() == "":
			return nil, fmt.Errorf("the form's field %q is no file; give settings in the query", part.FormName())
		case len(files) == most:
			return nil, fmt.Errorf("the form has too many files; the limit is %d", most)
		}
		file, err := save(part, folder, part.FileName(), "")
		if files = append(files, file); err != nil {
			return nil, err
		}
	}
}

func save(content io.Reader, folder, name, stem string) (ledger.Upload, error) {
	body := bufio.NewReaderSize(content, 1<<20)
	head, err := body.Peek(512)
	if len(head) == 0 && errors.Is(err, io.EOF) {
		return ledger.Upload{}, fmt.Errorf("%s: it is empty", cmp.Or(name, "the body"))
	} else if err != nil && !errors.Is(err, io.EOF) {
		return ledger.Upload{}, err
	}
	if name = cmp.Or(name, stem+guessEnding(head)); !plainName(name) {
		return ledger.Upload{}, fmt.Errorf("%.80q cannot be the name of a file: it must have no folder, and at most %d bytes", name, maxNameBytes)
	}
	file, err := os.OpenFile(filepath.Join(folder, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrExist) {
		return ledger.Upload{}, fmt.Errorf("two files have the name %q", name)
	} else if err != nil {
		return ledger.Upload{}, err
	}
	_, err = io.CopyBuffer(struct{ io.Writer }{file}, struct{ io.Reader }{body}, make([]byte, 256<<10)) // neither may choose a smaller buffer
	return ledger.Upload{Path: file.Name()}, cmp.Or(err, file.Sync(), file.Close())
}

func plainName(name string) bool {
	return filepath.IsLocal(name) && name != "." && len(name) <= maxNameBytes && utf8.ValidString(name) &&
		!strings.ContainsFunc(name, func(r rune) bool { return r == '/' || r == '\\' || unicode.IsControl(r) })
}

// guessEnding chooses the container of a master's files. Without an ending, that is Matroska.
func guessEnding(head []byte) string {
	if len(head) >= 12 && string(head[4:8]) == "ftyp" {
		return cmp.Or(map[string]string{"qt  ": ".mov", "M4A ": ".m4a"}[string(head[8:12])], ".mp4")
	} else if bytes.HasPrefix(head, []byte("fLaC")) {
		return ".flac"
	}
	return map[string]string{
		"audio/wave": ".wav", "audio/aiff": ".aiff", "audio/mpeg": ".mp3", "application/ogg": ".ogg", "video/webm": ".mkv", "video/avi": ".avi",
		"image/png": ".png", "image/jpeg": ".jpg", "image/gif": ".gif", "image/webp": ".webp", "application/zip": ".zip",
	}[http.DetectContentType(head)]
}

// steadyBody lets an upload take as long as it keeps coming.
type steadyBody struct {
	io.ReadCloser
	control *http.ResponseController
	stall   time.Duration
	err     error // after which a deadline would cancel the request
}

func (b *steadyBody) Read(p []byte) (n int, err error) {
	if b.err != nil {
		return 0, b.err
	}
	_ = b.control.SetReadDeadline(time.Now().Add(b.stall)) // it fails only on a closed connection
	if n, b.err = b.ReadCloser.Read(p); b.err != nil && !errors.Is(b.err, io.EOF) {
		b.err = huma.Error400BadRequest("the upload was cut short: " + b.err.Error())
	}
	return n, b.err
}
