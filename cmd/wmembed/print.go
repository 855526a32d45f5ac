package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/internal/timecode"
	"github.com/cyclemark/cyclemark/mark"
)

// outcome is one call of embed.File.
type outcome struct {
	in, out string
	key     mark.Key
	payload mark.Payload
	options embed.Options
	result  embed.Result
	err     error
}

func (f *flags) print(cmd *cobra.Command, o outcome) error {
	if o.err != nil && cmd.Context().Err() != nil {
		return o.err
	}
	for _, s := range o.result.Streams {
		if o.err == nil && s.Reason != "" {
			cli.Warn(cmd, fmt.Sprintf("%s: %s carries no readable mark: %s", o.out, s.Name, s.Reason))
		}
	}
	if o.err == nil && !f.quiet {
		for _, hint := range o.sturdier() {
			cli.Advise(cmd, hint)
		}
	}
	w := cmd.OutOrStdout()
	if o.options.Output != nil {
		w = cmd.ErrOrStderr()
	}
	if f.json {
		if err := cli.PrintJSON(w, f.record(o)); err != nil {
			return err
		}
	} else if o.err == nil && !f.quiet {
		printSummary(w, o)
	}
	return o.explain()
}

func printSummary(w io.Writer, o outcome) {
	fmt.Fprintf(w, "%s: written with payload %s\n", cli.Printable(o.out), cli.Payload(o.payload))
	for _, s := range o.result.Streams {
		state := "no readable mark: " + s.Reason
		switch s.Status {
		case embed.Verified:
			state = "marked, and read back by " + timecode.Format(s.ReadBy)
		case embed.Unverified:
			state = "marked, not read back"
		case embed.Copied:
			state = "copied, not marked"
		}
		fmt.Fprintf(w, "  %-8s %s\n", s.Name, state)
	}
}

func (f *flags) printKey(cmd *cobra.Command) error {
	if f.json {
		return cli.PrintJSON(cmd.OutOrStdout(), map[string]string{"key_file": f.newKey})
	}
	if !f.quiet {
		fmt.Fprintf(cmd.OutOrStdout(), "%s: new key. Keep it secret, and keep a backup: without it no mark can be read.\n", cli.Printable(f.newKey))
	}
	return nil
}
