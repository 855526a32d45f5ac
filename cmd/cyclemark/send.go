package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/pages"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/internal/atomicfile"
	"github.com/cyclemark/cyclemark/internal/table"
	"github.com/cyclemark/cyclemark/ledger"
)

const aboutSend = `Mails each person their link to a title, or one link to all that they have of a
collection. Nobody is mailed twice, so run it again after any failure, or after adding
people. It exits with 2 if any address was refused. It needs these settings:

  CYCLEMARK_URL        where people reach the server, as https://screeners.example.org
  CYCLEMARK_SMTP       smtp:// or smtps://USER:PASSWORD@HOST:PORT
  CYCLEMARK_MAIL_FROM  the sender, as "Press Office <press@example.org>"

With no mail server, cyclemark list --csv has whole links for a mail merge.`

type sendFlags struct {
	ledger.SendOptions
	messageFile string
}

func (p *place) sendCommand() *cobra.Command {
	var f sendFlags
	cmd := &cobra.Command{
		Use: "send [WHO...] (--title NAME | --collection NAME) [flags]", Short: "Mail each person their link", Long: aboutSend,
		Args: func(cmd *cobra.Command, args []string) error {
			if (f.Title == "") == (f.Collection == "") {
				return errors.New("give either --title or --collection")
			}
			return takes(0, -1, "")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.Who = args; f.URL == "" {
				var err error
				if f.URL, err = publicURL(); f.URL == "" {
					return cmp.Or(err, errors.New("a mail needs whole links: set CYCLEMARK_URL, or give --url"))
				}
			}
			if err := f.readMessage(); err != nil {
				return atomicfile.Named(f.messageFile, err)
			}
			return p.using(cmd, false, func(l *ledger.Ledger) error { return f.run(cmd, l) })
		},
	}
	narrowFlags(cmd, &f.Selection)
	set := cmd.Flags()
	set.Func("message", "put the text in `FILE` into each mail", nonEmpty(&f.messageFile))
	set.BoolVar(&f.Again, "again", false, "mail those too who were mailed before")
	set.BoolVar(&f.DryRun, "dry-run", false, "show the first mail and who would get one, and send nothing")
	set.Float64Var(&f.Rate, "rate", 60, "send at most `N` mails a minute")
	set.BoolVar(&f.Detach, "detach", false, "leave the sending to cyclemark worker or serve")
	set.Func("url", "the `URL` at which people reach the server (default: $CYCLEMARK_URL)", func(given string) error {
		site, err := pages.ParseURL(given)
		f.URL = site.String()
		return err
	})
	cli.Choices(cmd, "rate")
	cli.Choices(cmd, "url")
	return cmd
}

func (f *sendFlags) readMessage() error {
	if f.messageFile == "" {
		return nil
	}
	data, err := os.ReadFile(f.messageFile)
	if err == nil {
		f.Message, err = table.Text(bytes.NewReader(data), "")
	}
	return err
}

func (f *sendFlags) run(cmd *cobra.Command, l *ledger.Ledger) error {
	bar, out := cli.NewBar(cmd, false), cmd.OutOrStdout()
	f.Progress, f.Warn = progress(cmd, bar, "mailing", false), func(message string) {
		bar.Clear()
		cli.Warn(cmd, message)
	}
	mailings, err := l.Send(cmd.Context(), f.SendOptions)
	if bar.Clear(); err != nil {
		return withTitles(cmd, l, err)
	}
	if at := slices.IndexFunc(mailings, func(m ledger.Mailing) bool { return m.Skipped == "" }); f.DryRun && at >= 0 {
		letter, err := l.Preview(cmd.Context(), mailings[at], f.SendOptions)
		if err != nil {
			return err
		}
		for line := range strings.SplitSeq(fmt.Sprintf("To: %s\nSubject: %s\n\n%s", letter.To, letter.Subject, letter.Text), "\n") {
			fmt.Fprintln(out, "|", cli.Printable(line))
		}
	}
	var refused int
	for _, m := range mailings {
		outcome := "waits for a worker"
		switch {
		case m.Problem != "":
			refused++
			cli.Report(cmd, fmt.Errorf("no mail for %s: %s", m.Person, m.Problem))
			continue
		case m.Skipped != "":
			outcome = "skipped: " + m.Skipped
		case m.Sent:
			outcome = "mailed"
		case f.DryRun:
			outcome = "would be mailed"
		}
		fmt.Fprintf(out, "%s: %s\n", cli.Printable(m.String()), outcome)
	}
	if refused > 0 {
		cli.Advise(cmd, "cyclemark edit WHO --email ADDRESS corrects an address; then run this again, which mails only those who have no mail")
		return cli.Exit(cli.ExitError, nil)
	}
	return nil
}
