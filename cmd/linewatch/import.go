package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"linewatch/internal/catalogue"
	"linewatch/internal/config"
	"linewatch/internal/sheet"
	"linewatch/internal/store"
)

func importCommand() *cobra.Command {
	alarms := &cobra.Command{Use: "alarms FILE", Short: "Give alarm codes their text and severity, from CSV or XLSX", Args: cobra.ExactArgs(1)}
	link := alarms.Flags().String("link", "", "the `ID` of the link whose codes these are (default: every link)")
	encoding := alarms.Flags().String("encoding", "", "the file's encoding, if it cannot be detected")
	return group("import", "Read a list from a file", withConfig(alarms, func(cmd *cobra.Command, c config.Config, args []string) error {
		if _, err := c.Link(*link); *link != "" && err != nil {
			return err
		}
		data, err := readUpTo(args[0], sheet.MaxSize+1) // one byte more, so that a larger file is refused and not cut
		if err != nil {
			return err
		}
		read, err := catalogue.Read(data, *encoding)
		if err != nil {
			return fmt.Errorf("nothing was imported from %s: %w", args[0], err)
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

func readUpTo(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}
