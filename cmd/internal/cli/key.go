package cli

import (
	"cmp"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/mark"
)

// keyVariable is the environment variable that may stand in for --key.
const keyVariable = "CYCLEMARK_KEY_FILE"

// KeyFlag adds --key to cmd. An empty name, as an unset shell variable gives, is
// refused: falling back on the environment could mark with the wrong key.
func KeyFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().Func("key", "the key `FILE` (default: $"+keyVariable+")", func(name string) error {
		if name == "" {
			return errors.New("the key file has no name")
		}
		*path = name
		return nil
	})
}

// LoadKey reads the key file that the flag names, or else the environment.
func LoadKey(flag string) (mark.Key, error) {
	path := cmp.Or(flag, os.Getenv(keyVariable))
	if path == "" {
		return mark.Key{}, Hint(mark.ErrNoKey,
			"pass --key FILE, or set "+keyVariable,
			"wmembed --new-key FILE makes a key")
	}
	key, err := mark.LoadKey(path)
	switch {
	case errors.Is(err, mark.ErrMistypedKey):
		err = Hint(err, "copy the key again from its original")
	case flag == "":
		err = Hint(err, "the key file's name comes from "+keyVariable)
	}
	return key, err
}
