package tabular

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// maxSheets bounds the sheets or tables of one document, as MaxZipEntries does those of an xlsx file.
const maxSheets = MaxZipEntries

var errTooManySheets = errorf(0, "it holds over the limit of %d sheets or tables; split it", maxSheets)

func errUnknownEncoding(label string) error {
	return errorf(0, "it says that its encoding is %q, which is not known; save it as UTF-8", label)
}

var declaredEncoding = regexp.MustCompile(`(?i)<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=\s*["']?([\w.:-]+)`)

// document returns a whole web page or XML document as UTF-8. The warning says if its encoding had to be guessed.
func (c Content) document() (text []byte, warning *Error, err error) {
	text, err = c.whole()
	if err != nil {
		return nil, nil, err
	}
	text = bytes.TrimPrefix(text, utf8Mark)
	if utf8.Valid(text) { // text in another encoding hardly ever is, while declarations are often wrong
		return text, nil, nil
	}
	declared := declaredEncoding.FindSubmatch(text[:min(len(text), markupHeadBytes)])
	if declared == nil || strings.HasPrefix(strings.ToLower(string(declared[1])), "utf") {
		profile := textProfile{line: 1}
		profile.noteCharacters(text)
		if profile.firstMultibyteLine > 0 {
			return nil, nil, profile.encodingError()
		}
		text, err = charmap.Windows1252.NewDecoder().Bytes(text)
		return text, &Error{Line: profile.firstInvalidLine, Cause: causeWindows1252}, err
	}
	from, err := htmlindex.Get(string(declared[1]))
	if err == nil {
		text, err = from.NewDecoder().Bytes(text)
	}
	if err != nil {
		return nil, nil, errUnknownEncoding(string(declared[1]))
	}
	return text, nil, nil
}

// UTF8 returns a small text in UTF-8, UTF-16 or UTF-32 as UTF-8 without a byte-order mark.
func UTF8(text []byte) ([]byte, error) {
	from := wideEncoding(text)
	if from == nil {
		return bytes.TrimPrefix(text, utf8Mark), nil
	}
	return from.NewDecoder().Bytes(text)
}
