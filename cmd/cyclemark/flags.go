package main

import (
	"bufio"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/expiry"
	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/pages"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

const aboutWho = `WHO is a copy's ID, a link, or a person's address, which stands for all their copies.
--title or --collection narrows it.`

func narrowFlags(cmd *cobra.Command, s *ledger.Selection) {
	cmd.Flags().Func("title", "only the copies of the title `NAME`", nonEmpty(&s.Title))
	cmd.Flags().Func("collection", "only the copies in the collection `NAME`", nonEmpty(&s.Collection))
	cli.Choices(cmd, "title")
	cli.Choices(cmd, "collection")
}

type policyFlags struct {
	expires                       string
	download, verify, visibleMark bool
	devices                       int
}

func (f *policyFlags) add(cmd *cobra.Command) {
	set := cmd.Flags()
	set.Func("expires", "end the links at `WHEN`: 30d, 2030-03-01, \"2030-03-01 18:00 Europe/Paris\" or never", nonEmpty(&f.expires))
	set.BoolVar(&f.download, "download", true, "let the copy be downloaded; --download=false does not")
	set.BoolVar(&f.verify, "verify", false, "let a browser in only with a code that is mailed to the link's person")
	set.IntVar(&f.devices, "devices", 0, "with --verify, let `N` browsers in at most; 0 is any number")
	set.BoolVar(&f.visibleMark, "visible-mark", false, "show the viewer's name and the date faintly over the picture")
	cli.Choices(cmd, "expires")
	cli.Choices(cmd, "devices")
}

// parse returns the parts that were given.
func (f *policyFlags) parse(cmd *cobra.Command) (p ledger.Policy, err error) {
	if f.expires != "" {
		end, err := expiry.Parse(f.expires, time.Now())
		if p.Expires = &end; err != nil {
			return p, fmt.Errorf("--expires: %w", err)
		}
	}
	p.Download, p.Verify = given(cmd, "download", &f.download), given(cmd, "verify", &f.verify)
	p.Devices, p.VisibleMark = given(cmd, "devices", &f.devices), given(cmd, "visible-mark", &f.visibleMark)
	return p, nil
}

func given[T bool | int](cmd *cobra.Command, flag string, value *T) *T {
	if cmd.Flags().Changed(flag) {
		return value
	}
	return nil
}

// publicURL returns $CYCLEMARK_URL, which may be empty.
func publicURL() (string, error) {
	if os.Getenv("CYCLEMARK_URL") == "" {
		return "", nil
	}
	site, err := pages.ParseURL(os.Getenv("CYCLEMARK_URL"))
	if err != nil {
		return "", fmt.Errorf("CYCLEMARK_URL: %w", err)
	}
	return site.String(), nil
}

func interactive() bool {
	return term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd()))
}

// agrees asks the person at the terminal.
func agrees(cmd *cobra.Command, question string) bool {
	fmt.Fprintf(cmd.ErrOrStderr(), "%s [y/N] ", cli.Printable(question))
	answers := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
		answers <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case answer := <-answers:
		return answer == "y" || answer == "yes"
	case <-cmd.Context().Done():
		return false
	}
}

// confirm asks before what cannot be undone, unless --yes was given.
func confirm(cmd *cobra.Command, yes bool, what string) error {
	if yes || interactive() && agrees(cmd, "This will "+what+". Go on?") {
		return nil
	}
	return cli.Hint(fmt.Errorf("nothing was changed; this would %s", what), "--yes goes ahead")
}
