package sheet

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
)

func TestLimitsOfATable(t *testing.T) {
	read := func(file string) error {
		_, err := Read([]byte(file), "")
		return err
	}
	linktest.Edge(t, 50_000, "more than 50000 rows", func(n int) error { return read(strings.Repeat("x\n", n)) })
	linktest.Edge(t, 256, "more than 256 columns", func(n int) error { return read(strings.Repeat("x,", n)) })
	linktest.Edge(t, 1_000_000, "more than 1000000 cells", func(n int) error { return read("a,b" + strings.Repeat(",", n-2)) })
}

func TestLimitsOfAWorkbook(t *testing.T) {
	check := func(extension string, parts ...string) error {
		var file bytes.Buffer
		archive := zip.NewWriter(&file)
		for i, content := range parts {
			part, _ := archive.CreateHeader(&zip.FileHeader{Name: fmt.Sprint("xl/", i, extension)}) // a buffer takes everything
			_, _ = io.WriteString(part, content)
		}
		_ = archive.Close()
		_, err := survey(file.Bytes())
		return err
	}
	linktest.Edge(t, 32<<20, "unpacks to more than 32 MiB", func(n int) error { return check(".png", "x", strings.Repeat("x", n-1)) })
	linktest.Edge(t, 2000, "damaged", func(n int) error { return check(".png", slices.Repeat([]string{""}, n)...) })
	linktest.Edge(t, 500_000, "too many texts and styles", func(n int) error { return check(".xml", strings.Repeat("<si/>", n)) })
	linktest.Edge(t, 128<<10, "damaged", func(n int) error { return check(".xml", "<si><t>"+strings.Repeat("x", n)+"</t></si>") })
}
