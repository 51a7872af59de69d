package main

import (
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"linewatch/internal/catalogue"
	"linewatch/internal/config"
	"linewatch/internal/plant"
	"linewatch/internal/reellist"
	"linewatch/internal/sheet"
	"linewatch/internal/store"
	"linewatch/internal/supply"
)

func importCommand() *cobra.Command {
	alarms := &cobra.Command{Use: "alarms FILE", Short: "Give alarm codes their text and severity, from CSV or XLSX", Args: cobra.ExactArgs(1)}
	link := alarms.Flags().String("link", "", "the `ID` of the link whose codes these are (default: every link)")
	encoding := alarms.Flags().String("encoding", "", "the file's encoding, if it cannot be detected")
	return group("import", "Read a list from a file", importReels(), withConfig(alarms, func(cmd *cobra.Command, c config.Config, args []string) error {
		if _, err := c.Link(*link); *link != "" && err != nil {
			return err
		}
		data, err := readUpTo(args[0], sheet.MaxSize+1) // one byte more, so that a larger file is refused and not cut
		if err != nil {
			return err
		}
		read, err := catalogue.Read(data, *encoding)
		if err != nil {
			return nothingImported(args[0], err)
		}
		return useStore(c, func(s *store.Store) error {
			err := s.ImportAlarmTexts(cmd.Context(), *link, read.Entries)
			if err == nil {
				say(cmd, "%s", read.Summary())
			}
			return err
		})
	}))
}

func importReels() *cobra.Command {
	reels := &cobra.Command{Use: "reels FILE", Short: "Add reels to the register, from CSV or XLSX", Args: cobra.ExactArgs(1)}
	encoding := reels.Flags().String("encoding", "", "the file's encoding, if it cannot be detected")
	preview := reels.Flags().Bool("preview", false, "say what would change, and store nothing")
	return withConfig(reels, func(cmd *cobra.Command, c config.Config, args []string) error {
		data, err := readUpTo(args[0], sheet.MaxSize+1)
		if err != nil {
			return err
		}
		list, err := reellist.Read(data, *encoding)
		if err != nil {
			return nothingImported(args[0], err)
		}
		return useStore(c, func(s *store.Store) error {
			register := supply.Register{Store: s}
			plan, err := register.Preview(cmd.Context(), list.Entries)
			if err != nil {
				return nothingImported(args[0], err)
			}
			if list.Guessed {
				say(cmd, "The file was read as %s; give --encoding if that is wrong.", list.Encoding)
			}
			if *preview {
				say(cmd, "Nothing was stored. %s", plan.Summary())
			} else if err = register.Import(cmd.Context(), plant.Console, plan); err == nil {
				say(cmd, "%s", plan.Summary())
			}
			return err
		})
	})
}

// nothingImported puts each fault of a file on a line of its own.
func nothingImported(path string, err error) error {
	var faults plant.Invalid
	if !errors.As(err, &faults) {
		return err
	}
	text := "nothing was imported from " + path + ":"
	for _, fault := range faults {
		text += "\n  " + fault.Reason
	}
	return errors.New(text)
}

func readUpTo(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}
