package tabular

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"

	"golang.org/x/text/encoding/charmap"
)

// Separators are the ones that a text file may have.
var Separators = []rune{',', ';', '\t', '|'}

const causeWindows1252 = "not UTF-8, so the file is read as Windows-1252; if its names look wrong, save it as UTF-8"

// Text returns a text file read with each of the Separators. The warning says if its encoding had to be guessed.
func Text(c Content) (readings []Sheet, warning *Error, err error) {
	reader, err := c.Open(nil)
	if err != nil {
		return nil, nil, err
	}
	profile, err := profileText(reader)
	if err != nil {
		return nil, nil, err
	}
	if profile.firstInvalidLine > 0 {
		if profile.firstMultibyteLine > 0 {
			return nil, nil, profile.encodingError()
		}
		c = c.decoded(charmap.Windows1252)
		warning = &Error{Line: profile.firstInvalidLine, Cause: causeWindows1252}
	}
	oldMacLines := profile.line == 1 // without any \n, lines may end in \r alone
	for _, separator := range Separators {
		scan := func(progress func(int64), visit func(*Record) error) error {
			reader, err := c.Open(progress)
			if err != nil {
				return err
			}
			return scanDelimited(&recordReader{Reader: reader, oldMacLines: oldMacLines}, separator, visit)
		}
		readings = append(readings, Sheet{Separator: separator, Size: c.Size, Scan: scan})
	}
	return readings, warning, nil
}

// recordReader stops a record that an unclosed quote would otherwise run to the end of the file.
type recordReader struct {
	io.Reader
	oldMacLines bool
	// recordBytes counts what has been read since the caller last set it to zero, at the end of a record.
	recordBytes int64
}

const bufferBytes = 64 << 10

var errRunaway = errors.New("runaway record")

func (r *recordReader) Read(p []byte) (int, error) {
	if r.recordBytes > MaxLineBytes+2*bufferBytes {
		return 0, errRunaway
	}
	n, err := r.Reader.Read(p)
	for i := 0; r.oldMacLines && i < n; i++ {
		if p[i] == '\r' {
			p[i] = '\n'
		}
	}
	if len(bytes.Trim(p[:n], "\r\n")) > 0 { // empty lines make no record
		r.recordBytes += int64(n)
	}
	return n, err
}

func newCSVReader(source io.Reader, separator rune) *csv.Reader {
	buffered := bufio.NewReaderSize(source, bufferBytes)
	head, _ := buffered.Peek(len(utf8Mark)) // an error comes again with the first read
	if bytes.Equal(head, utf8Mark) {
		_, _ = buffered.Discard(len(utf8Mark))
	}
	reader := csv.NewReader(buffered)
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.ReuseRecord = true
	reader.TrimLeadingSpace = separator != '\t' // a tab is a space, so empty cells would be lost
	return reader
}

const causeMisplacedQuote = "a quote is out of place; put a cell that holds one in quotes, " +
	`and double it inside: "5"" bond"`

func scanDelimited(source *recordReader, separator rune, visit func(*Record) error) error {
	reader := newCSVReader(source, separator)
	var record Record
	for {
		cells, err := reader.Read()
		malformed, isMalformed := errors.AsType[*csv.ParseError](err)
		switch {
		case err == nil:
			record = Record{Cells: cells}
			record.Line, _ = reader.FieldPos(0)
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, errRunaway):
			const cause = "the row is over the limit of %d MiB; look for a quote that is not closed"
			return errorf(record.Line+1, cause, MaxLineBytes>>20)
		case isMalformed && malformed.Line == malformed.StartLine:
			record = Record{Line: malformed.Line, Fault: causeMisplacedQuote}
		case isMalformed:
			const cause = "a quote opens on this line and is not closed as it should be; correct it"
			return &Error{Line: malformed.StartLine, Cause: cause}
		default:
			return err
		}
		if err := checkLimits(&record); err != nil {
			return err
		}
		if err := visit(&record); err != nil {
			return err
		}
		source.recordBytes = 0
	}
}
