package web

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"unicode/utf8"

	"linewatch/internal/charset"
	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

// uploaded returns the file of a form, and makes its other fields readable.
func uploaded(r *http.Request) (name string, data []byte, err error) {
	if err := r.ParseMultipartForm(maxUpload); errors.As(err, new(*http.MaxBytesError)) {
		return "", nil, plant.Refuse("file", "is larger than %d MiB", sheet.MaxSize>>20)
	}
	file, header, err := r.FormFile("file")
	if err != nil {
		return "", nil, plant.Refuse("file", "choose one")
	}
	defer file.Close()
	data, err = io.ReadAll(file)
	return header.Filename, data, err
}

// uploadedText is uploaded for a file that goes on as text.
func uploadedText(r *http.Request) (string, error) {
	_, data, err := uploaded(r)
	if err != nil {
		return "", err
	}
	text := string(charset.Unmark(data))
	if strings.HasPrefix(strings.TrimSpace(text), "<?xml") {
		if text, err = charset.XML(data, r.FormValue("encoding")); err != nil {
			return "", plant.Refuse("file", "%v", err)
		}
	}
	if utf8.ValidString(text) {
		return text, nil
	}
	set, err := charset.Lookup(r.FormValue("encoding"))
	if err != nil || set.String() == "utf-8" {
		return "", plant.Refuse("file", "is neither UTF-8 nor UTF-16; choose its encoding")
	}
	return set.Decode(text), nil
}
