package people

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/ledger/internal/people/workbook"
)

// LoadEntries reads a list from text, CSV, vCards, a workbook, or a zip that has one
// of these. Its errors name the file, and its warnings do not.
func LoadEntries(path string) (list []Entry, warnings []string, err error) {
	var r reader
	data, err := readAll(os.Open(path))
	if err == nil {
		err = r.readFile(data, true)
	}
	switch {
	case err != nil:
	case len(r.entries) == 0:
		err = errors.New(strings.Join(slices.Concat([]string{"it lists nobody"}, r.allWarnings()), "; "))
	case len(r.entries) > Limit:
		err = table.TooLong(Limit)
	default:
		return r.entries, r.allWarnings(), nil
	}
	return nil, nil, fmt.Errorf("%s: %w", path, err)
}

// readAll reads and closes a file that was just opened. Its errors do not name the file.
func readAll(file io.ReadCloser, err error) (data []byte, _ error) {
	if err == nil {
		defer file.Close() //nolint:errcheck // it was only read
		data, err = io.ReadAll(io.LimitReader(file, workbook.MaxUnzipped+1))
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, e.Err
	}
	if len(data) > workbook.MaxUnzipped {
		return nil, fmt.Errorf("it is larger than %d MiB, which is the limit", workbook.MaxUnzipped>>20)
	}
	return data, err
}

// markup is the first line of a file whose every line would pass for a name.
var markup = regexp.MustCompile(`(?i)^(\{\\rtf|%PDF-|<\?xml|<!doctype|<html|<table|BEGIN:VCALENDAR|dn: |(\[\s*)?\{\s*("|$)|\[\s*("|$))`)

// readFile goes by the content, since what is pasted has no name.
func (r *reader) readFile(data []byte, outermost bool) error {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("PK\x05\x06")):
		return r.readZip(data, outermost)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("it is an old .xls workbook, or has a password; save it as .xlsx without one, or as CSV in UTF-8")
	}
	switch first := firstLine(data); {
	case strings.EqualFold(first, "BEGIN:VCARD"):
		return r.readCards(data)
	case markup.MatchString(first):
		return fmt.Errorf("it begins with %.40q, and so is no plain list; save it as CSV in UTF-8, or paste its text", first)
	}
	t, err := table.Read(bytes.NewReader(data), Limit)
	if err != nil {
		return err
	}
	return r.readTable(t)
}

func firstLine(data []byte) string {
	for line, err := range table.Lines(bytes.NewReader(data)) { // an error is met again later
		if text := strings.TrimSpace(line.Text); err == nil && text != "" {
			return text
		}
	}
	return ""
}

func (r *reader) readZip(data []byte, outermost bool) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked
		return fmt.Errorf("it cannot be read as an .xlsx or .ods workbook, or as a zip (%w); it may be cut short, so save or fetch it again", err)
	}
	book, err := workbook.Open(archive, data)
	switch {
	case err == nil:
		return r.readWorkbook(book)
	case !errors.Is(err, workbook.ErrOther):
		return err
	case !outermost:
		return errors.New("it is a zip within a zip; unpack it")
	}
	file, err := onlyList(archive)
	if err != nil {
		return err
	}
	if data, err = readAll(file.Open()); err == nil {
		err = r.readFile(data, false)
	}
	if err != nil {
		return fmt.Errorf("%q in it: %w", file.Name, err)
	}
	return nil
}

var (
	listFile = regexp.MustCompile(`(?i)\.(csv|tsv|tab|txt|vcf|vcard|xlsx|xlsm|xls|ods)$`)
	// clutter is what macOS and Office leave beside a file, and an export's note.
	clutter = regexp.MustCompile(`(?i)^(\.|~\$|read.?me)`)
)

func onlyList(archive *zip.Reader) (*zip.File, error) {
	var lists []*zip.File
	for _, file := range archive.File {
		if name := path.Base(strings.ReplaceAll(file.Name, `\`, "/")); listFile.MatchString(name) && !clutter.MatchString(name) {
			lists = append(lists, file)
		}
	}
	const encrypted = 1
	switch {
	case len(lists) == 0:
		return nil, errors.New("it is a zip with no .csv, .txt, .vcf, .xlsx or .ods file in it; export the list as CSV in UTF-8")
	case len(lists) > 1:
		return nil, fmt.Errorf("it is a zip with %d lists, such as %q and %q; unpack it, and choose one", len(lists), lists[0].Name, lists[1].Name)
	case lists[0].Flags&encrypted != 0:
		return nil, errors.New("it is a zip with a password; unpack it")
	}
	return lists[0], nil
}

// readWorkbook reads the first visible sheet that has a header or an address, or else
// the first that is not empty.
func (r *reader) readWorkbook(book *workbook.Book) error {
	var sheet *workbook.Sheet
	for _, name := range book.Visible {
		next, err := book.Read(name, Limit)
		if err != nil {
			return err
		}
		// A filter that hides every row must not send us on to another sheet.
		if _, headed := findHeader(next.Table); headed || slices.ContainsFunc(slices.Concat(next.Rows, next.Hidden), hasAddress) {
			sheet = next
			break
		} else if sheet == nil || len(sheet.Rows) == 0 {
			sheet = next
		}
	}
	if sheet == nil {
		return errors.New("all its sheets are hidden; show the one with the list")
	}
	if book.Sheets > 1 {
		r.warn("of its %d sheets, only %q was read", book.Sheets, sheet.Name)
	}
	if len(sheet.HiddenColumns) > 0 {
		r.warn("hidden columns were left out: %s", strings.Join(sheet.HiddenColumns, ", "))
	}
	for _, row := range sheet.Hidden {
		r.note(row, "is hidden or filtered out, and was left out")
	}
	r.struck = sheet.Struck
	return r.readTable(sheet.Table)
}
