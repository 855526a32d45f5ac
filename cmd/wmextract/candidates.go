package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/internal/candidates"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/sync"
)

// loadCandidates reads the list, if one was given, and says once what would be
// wrong with it or with the code for every file.
func (f *flags) loadCandidates(cmd *cobra.Command, key mark.Key) error {
	scheme, err := sync.NewScheme(key, f.options.Code)
	switch {
	case err != nil:
		return err
	case f.list == "" && cmd.Flags().Changed("candidates"):
		return errors.New("--candidates needs the name of a list")
	case f.list == "":
		return nil
	}
	list, err := candidates.Load(f.list)
	if err != nil {
		return err
	}
	for _, warning := range list.Warnings {
		cli.Warn(cmd, f.list+": "+warning)
	}
	f.options.Candidates, f.names = list.Payloads, list.Names
	_, err = sync.NewList(scheme, list.Payloads[:1], 1)
	return err
}
