package tabular

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

var utf8Mark = []byte("\xef\xbb\xbf")

// wideEncoding recognises UTF-16 and UTF-32, by their byte-order mark or by the zeros in ASCII text.
func wideEncoding(head []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00") || has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case has("\xff\xfe") || len(head) >= 4 && head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\xfe\xff") || len(head) >= 4 && head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

func (c Content) decoded(from encoding.Encoding) Content {
	return Content{Size: c.Size, Open: func(progress func(int64)) (io.Reader, error) {
		reader, err := c.Open(progress)
		if err != nil {
			return nil, err
		}
		return transform.NewReader(reader, from.NewDecoder()), nil
	}}
}

// Unicode returns UTF-16 and UTF-32 content as UTF-8, and any other as it is.
func (c Content) Unicode() (Content, error) {
	head, err := c.Head(4)
	if from := wideEncoding(head); from != nil {
		return c.decoded(from), err
	}
	return c, err
}

// survey is what one pass over a text's bytes finds.
type survey struct {
	firstInvalidLine, firstMultibyteLine int
	hasNewline                           bool
}

func surveyText(reader io.Reader) (s survey, err error) {
	chunk, carried := make([]byte, 64<<10), 0
	line, lineBytes := 1, 0
	for err == nil {
		var n int
		n, err = reader.Read(chunk[carried:])
		n += carried
		whole := n // the bytes before any character that the chunk cuts short
		for back := 1; err == nil && back < utf8.UTFMax && back <= n; back++ {
			if utf8.RuneStart(chunk[n-back]) && !utf8.FullRune(chunk[n-back:n]) {
				whole = n - back
			}
		}
		text := chunk[:whole]
		if at := bytes.IndexByte(text, 0); at >= 0 {
			return s, errorf(line+bytes.Count(text[:at], []byte{'\n'}), "it is not text; save it as CSV or xlsx (the old xls format is not read)")
		}
		if first := bytes.IndexAny(text, "\r\n"); first < 0 {
			lineBytes += whole
		} else if lineBytes+first <= MaxLineBytes {
			lineBytes = whole - 1 - bytes.LastIndexAny(text, "\r\n")
		} else {
			lineBytes += first
		}
		if lineBytes > MaxLineBytes {
			return s, errorf(line, "the line is over the limit of %d MiB; check that this is a table", MaxLineBytes>>20)
		}
		if utf8.RuneCount(text) != len(text) || !utf8.Valid(text) {
			s.noteCharacters(text, line)
		}
		line += bytes.Count(text, []byte{'\n'})
		carried = copy(chunk, chunk[whole:n])
	}
	if s.hasNewline = line > 1; errors.Is(err, io.EOF) {
		err = nil
	}
	return s, err
}

func (s *survey) noteCharacters(text []byte, line int) {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		switch {
		case r == '\n':
			line++
		case size > 1 && s.firstMultibyteLine == 0:
			s.firstMultibyteLine = line
		case r == utf8.RuneError && size == 1 && s.firstInvalidLine == 0:
			s.firstInvalidLine = line
		}
		text = text[size:]
	}
}

// Separators are the ones that a text file may have.
var Separators = []rune{',', ';', '\t', '|'}

// Text returns a text file read with each of the Separators. The warning says if its encoding had to be guessed.
func Text(c Content) (readings []Sheet, warning *Error, err error) {
	reader, err := c.Open(nil)
	if err != nil {
		return nil, nil, err
	}
	s, err := surveyText(reader)
	switch {
	case err != nil:
		return nil, nil, err
	case s.firstInvalidLine > 0 && s.firstMultibyteLine > 0:
		return nil, nil, errorf(s.firstInvalidLine, "the line is not UTF-8, although line %d is; save the whole file as UTF-8", s.firstMultibyteLine)
	case s.firstInvalidLine > 0:
		c, warning = c.decoded(charmap.Windows1252), &Error{s.firstInvalidLine, "not UTF-8, so the file is read as Windows-1252; if its names look wrong, save it as UTF-8"}
	}
	for _, separator := range Separators {
		readings = append(readings, Sheet{Separator: separator, Size: c.Size, Scan: func(progress func(int64), visit func(*Record) error) error {
			reader, err := c.Open(progress)
			if err != nil {
				return err
			}
			return scanDelimited(&recordReader{Reader: reader, oldMacLines: !s.hasNewline}, separator, visit)
		}})
	}
	return readings, warning, nil
}

// recordReader stops a record that an unclosed quote would otherwise run to the end of the file.
type recordReader struct {
	io.Reader
	oldMacLines    bool
	read, lastDone int64
}

const bufferBytes = 64 << 10

var errRunaway = errors.New("runaway record")

func (r *recordReader) Read(p []byte) (int, error) {
	if r.read-r.lastDone > MaxLineBytes+2*bufferBytes {
		return 0, errRunaway
	}
	n, err := r.Reader.Read(p)
	for i := 0; r.oldMacLines && i < n; i++ {
		if p[i] == '\r' {
			p[i] = '\n'
		}
	}
	if len(bytes.Trim(p[:n], "\r\n")) > 0 { // empty lines make no record
		r.read += int64(n)
	}
	return n, err
}

func scanDelimited(source *recordReader, separator rune, visit func(*Record) error) error {
	buffered := bufio.NewReaderSize(source, bufferBytes)
	if head, _ := buffered.Peek(len(utf8Mark)); bytes.Equal(head, utf8Mark) { // an error comes again with the first read
		_, _ = buffered.Discard(len(utf8Mark))
	}
	reader := csv.NewReader(buffered)
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	for record := (Record{}); ; source.lastDone = source.read {
		cells, err := reader.Read()
		malformed, isMalformed := errors.AsType[*csv.ParseError](err)
		switch {
		case err == nil:
			record = Record{Cells: cells}
			record.Line, _ = reader.FieldPos(0)
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, errRunaway):
			return errorf(record.Line+1, "the row is over the limit of %d MiB; look for a quote that is not closed", MaxLineBytes>>20)
		case isMalformed && malformed.Line == malformed.StartLine:
			record = Record{Line: malformed.Line, Fault: `a quote is out of place; put a cell that holds one in quotes, and double it inside: "5"" bond"`}
		case isMalformed:
			return errorf(malformed.StartLine, "a quote opens on this line and is not closed as it should be; correct it")
		default:
			return err
		}
		if err := checkLimits(&record); err != nil {
			return err
		}
		if err := visit(&record); err != nil {
			return err
		}
	}
}
