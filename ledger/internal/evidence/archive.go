package evidence

import (
	"archive/zip"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/mark"
)

//go:embed README.txt
var readMe string

// The names in an archive.
const (
	statementName = "statement.json"
	signatureName = "statement.sig"
	// ReportName is the page for a lay reader, and RecordsName a ledger with no names and no key.
	ReportName  = "report.html"
	RecordsName = "records/ledger.db"
)

// Statement is what an archive says, under its ledger's signature.
type Statement struct {
	Format  int       `json:"format"`
	Written time.Time `json:"written"`
	Release string    `json:"release"`
	Leaks   []File    `json:"leaks"`
	Named   []Named   `json:"named"`
	// Before is the chain's hash ahead of entry First. Leaves are those from there to Head.
	Before string   `json:"before"`
	First  int64    `json:"first"`
	Leaves []string `json:"leaves"`
	Head   string   `json:"head"`
	// Files has the SHA-256 of each of the archive's others.
	Files map[string]string `json:"files"`
}

// File is a leak or a master.
type File struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Size   int64  `json:"size"`
}

// Named is a copy that the leak carries.
type Named struct {
	Copy       string  `json:"copy"`
	Title      string  `json:"title"`
	Master     File    `json:"master"`
	FalseAlarm float64 `json:"false_alarm"`
	// Entries are the chain's for this copy, the earliest first. An erased person has none.
	Entries []store.Entry `json:"entries"`
}

// Write makes a zip of a statement, whose Files it fills in, and of the parts, by their names.
func Write(w io.Writer, key mark.Key, s Statement, parts map[string]func(io.Writer) error) error {
	archive := zip.NewWriter(w)
	s.Format, s.Files = 1, map[string]string{}
	add := func(name string, fill func(io.Writer) error) error {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: s.Written})
		if sum := sha256.New(); err == nil {
			err = fill(io.MultiWriter(entry, sum))
			s.Files[name] = hex.EncodeToString(sum.Sum(nil))
		}
		return err
	}
	text := func(content string) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := io.WriteString(w, content)
			return err
		}
	}
	err := add("README.txt", text(readMe))
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		err = cmp.Or(err, add(name, parts[name]))
	}
	statement, jsonErr := json.MarshalIndent(s, "", "\t")
	return cmp.Or(err, jsonErr, add(statementName, text(string(statement))), add(signatureName, text(sign(key, string(statement))+"\n")), archive.Close())
}

// ErrInvalid means that an archive is not as its ledger wrote it, or does not fit a head.
var ErrInvalid = errors.New("it does not hold")

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInvalid, fmt.Sprintf(format, args...))
}

// Check reads an archive, and makes sure of its signature, its files and its chain.
func Check(archive fs.FS) (s Statement, head Head, err error) {
	const largest = 1 << 28 // holds the leaves of three million copies
	read := func(name string) (string, error) {
		file, err := archive.Open(name)
		if err != nil {
			return "", fmt.Errorf("it has no %s, so it is no archive of evidence", name)
		}
		defer file.Close() //nolint:errcheck // it was only read
		text, err := io.ReadAll(io.LimitReader(file, largest))
		return string(text), err
	}
	statement, err := read(statementName)
	signature, signatureErr := read(signatureName)
	if err := cmp.Or(err, signatureErr); err != nil {
		return s, head, err
	} else if json.Unmarshal([]byte(statement), &s) != nil {
		return s, head, invalid("%s cannot be read", statementName)
	} else if s.Format != 1 {
		return s, head, errors.New("it was written by a newer release of Cyclemark")
	}
	if head, err = ParseHead(s.Head); err != nil || !signed(head.Signer, strings.TrimSpace(signature), statement) {
		return s, head, invalid("%s is not as it was signed", statementName)
	}
	return s, head, cmp.Or(s.checkFiles(archive), s.checkChain(head))
}

func (s Statement) checkFiles(archive fs.FS) error {
	for name, want := range s.Files {
		sum := sha256.New()
		file, err := archive.Open(name)
		if err == nil {
			_, err = io.Copy(sum, file)
			_ = file.Close() // it was only read
		}
		if err != nil || hex.EncodeToString(sum.Sum(nil)) != want {
			return invalid("%s is missing, or has been changed", name)
		}
	}
	return nil
}

func (s Statement) checkChain(head Head) error {
	if s.First < 1 || head.Entries != s.First+int64(len(s.Leaves))-1 || s.hashAt(head.Entries) != head.Hash {
		return invalid("its entries do not lead to its head")
	}
	for _, n := range s.Named {
		for _, e := range n.Entries {
			if e.Number < s.First || e.Number > head.Entries || e.Copy != n.Copy || Leaf(e) != s.Leaves[e.Number-s.First] {
				return invalid("the record of the copy %s is not the one in the chain", n.Copy)
			}
		}
	}
	return nil
}

// hashAt returns the chain's hash after so many entries, of which there must be at least First−1.
func (s Statement) hashAt(entries int64) string {
	hash := s.Before
	for _, leaf := range s.Leaves[:entries-s.First+1] {
		hash = Link(hash, leaf)
	}
	return hash
}

// Extends makes sure that a checked statement's chain passes through an earlier head of its own ledger.
func (s Statement) Extends(own, earlier Head) error {
	switch {
	case earlier.Signer != own.Signer:
		return invalid("the head is of another ledger")
	case earlier.Entries > own.Entries:
		return invalid("the head is from after the archive was written")
	case earlier.Entries < s.First:
		return invalid("the head is from before these copies were in the chain, and so says nothing of them")
	case s.hashAt(earlier.Entries) != earlier.Hash:
		return invalid("the chain does not pass through the head, so the records have been changed or restored since")
	}
	return nil
}
