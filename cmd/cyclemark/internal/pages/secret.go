package pages

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	secretName  = "owner.secret"
	leastSecret = 26 // characters, which hold 128 bits
)

// loadSecret reads the owner's secret, which all servers of one folder share.
func loadSecret(folder string) (string, error) {
	path := filepath.Join(folder, secretName)
	if file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		_, err := fmt.Fprintln(file, strings.ToLower(rand.Text()))
		if err := errors.Join(err, file.Close()); err != nil {
			return "", errors.Join(err, os.Remove(path))
		}
	} else if !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	for range 10 { // another server may be about to write it
		text, err := os.ReadFile(path)
		if secret := strings.Trim(string(text), " \t\r\n\ufeff"); err != nil || len(secret) >= leastSecret {
			return secret, err
		}
		time.Sleep(100 * time.Millisecond)
	}
	return "", fmt.Errorf("%s: the secret is shorter than %d characters; delete the file to have a new one made", path, leastSecret)
}

// LoginLink returns the link that logs the owner in. host counts only without Options.URL.
func (s *Site) LoginLink(host string) string { return s.address(host) + LoginPath(s.secret) }

// LoginPath returns the path that logs in whoever has a secret.
func LoginPath(secret string) string { return "/login?secret=" + url.QueryEscape(secret) }
