package tabular

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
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

// textProfile is what one pass over a text's bytes finds.
type textProfile struct {
	// These are zero if there is no such line.
	firstInvalidLine   int // with a byte that is not UTF-8
	firstMultibyteLine int // with a UTF-8 character beyond ASCII
	// isGarbled says that a line has both, as happens by chance in the encodings of East Asia.
	isGarbled bool
	// These are the last such lines so far.
	invalidLine, multibyteLine int

	// line is the line that the pass has reached, and lineBytes is its length so far.
	line      int
	lineBytes int
}

// profileText also refuses binary files and lines over the limit.
func profileText(reader io.Reader) (textProfile, error) {
	profile := textProfile{line: 1}
	buffer := make([]byte, bufferBytes)
	carried := 0 // the bytes of a character that the last read cut short
	for {
		n, readErr := reader.Read(buffer[carried:])
		chunk := buffer[:carried+n]
		end := len(chunk)
		if readErr == nil {
			end = wholeCharactersEnd(chunk)
		}
		if err := profile.add(chunk[:end]); err != nil {
			return profile, err
		}
		if errors.Is(readErr, io.EOF) {
			return profile, nil
		}
		if readErr != nil {
			return profile, readErr
		}
		carried = copy(buffer, chunk[end:])
	}
}

// wholeCharactersEnd returns the length of a chunk without any character that it cuts short.
func wholeCharactersEnd(chunk []byte) int {
	for start := max(0, len(chunk)-utf8.UTFMax+1); start < len(chunk); start++ {
		if utf8.RuneStart(chunk[start]) && !utf8.FullRune(chunk[start:]) {
			return start
		}
	}
	return len(chunk)
}

func (p *textProfile) add(text []byte) error {
	newline := []byte{'\n'}
	if at := bytes.IndexByte(text, 0); at >= 0 {
		line := p.line + bytes.Count(text[:at], newline)
		return errorf(line, "it is not text, or its encoding is not known; save it as xlsx, or as CSV in UTF-8")
	}
	// A chunk is far shorter than the limit, so only the line that runs into it can be too long.
	firstEnd := bytes.IndexAny(text, "\r\n")
	if firstEnd < 0 {
		p.lineBytes += len(text)
	} else {
		p.lineBytes += firstEnd
	}
	if p.lineBytes > MaxLineBytes {
		return errorf(p.line, "the line is over the limit of %d MiB; check that this is a table", MaxLineBytes>>20)
	}
	if firstEnd >= 0 {
		p.lineBytes = len(text) - 1 - bytes.LastIndexAny(text, "\r\n")
	}
	if isASCII := utf8.RuneCount(text) == len(text) && utf8.Valid(text); !isASCII {
		p.noteCharacters(text)
	}
	p.line += bytes.Count(text, newline)
	return nil
}

func (p *textProfile) noteCharacters(text []byte) {
	line := p.line
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		switch {
		case r == '\n':
			line++
		case size > 1:
			p.firstMultibyteLine = cmp.Or(p.firstMultibyteLine, line)
			p.multibyteLine = line
		case r == utf8.RuneError:
			p.firstInvalidLine = cmp.Or(p.firstInvalidLine, line)
			p.invalidLine = line
		}
		p.isGarbled = p.isGarbled || (p.multibyteLine == line && p.invalidLine == line)
		text = text[size:]
	}
}

// encodingError describes a text that is UTF-8 only in part.
func (p *textProfile) encodingError() error {
	if p.isGarbled {
		const cause = "its encoding is not known: it is neither UTF-8, UTF-16 nor Windows-1252; save the file as UTF-8"
		return &Error{Line: p.firstInvalidLine, Cause: cause}
	}
	const cause = "the line is not UTF-8, although line %d is, so the file mixes encodings or has one that is " +
		"not known; save the whole file as UTF-8"
	return errorf(p.firstInvalidLine, cause, p.firstMultibyteLine)
}
