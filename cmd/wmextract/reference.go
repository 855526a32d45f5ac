package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/media"
)

// checkReference says once what would be wrong with the original for every file.
func checkReference(cmd *cobra.Command, path string) error {
	if path == "" {
		if cmd.Flags().Changed("reference") {
			return errors.New("--reference needs the name of the original")
		}
		return nil
	}
	if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s: the original must be a file, not a folder or a pipe", path)
	}
	return opens(cmd, path)
}

// opens returns why a file cannot be read as media, if it cannot.
func opens(cmd *cobra.Command, path string) error {
	file, err := media.Open(cmd.Context(), path)
	if err != nil {
		return err
	}
	return file.Close()
}

// readsStill reports whether a file is a still picture, and the flags let one be read.
func (f *flags) readsStill(cmd *cobra.Command, path string) bool {
	if f.options.Candidates == nil || f.options.Reference == "" {
		return false
	}
	_, _, err := media.ReadPicture(cmd.Context(), path)
	return err == nil
}
