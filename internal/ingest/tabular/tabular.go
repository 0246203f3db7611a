// Package tabular gets rows of text out of files, whatever their packing, encoding or separator.
// It knows nothing of what they mean.
package tabular

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// The limits, far above real use, keep a broken or hostile file from taking the machine's memory or time.
const (
	MaxLineBytes  = 1 << 20
	MaxCellBytes  = 32 << 10
	MaxColumns    = 1024
	MaxXMLDepth   = 64
	MaxXMLBytes   = 32 << 20 // of a document that is read whole
	MaxZipEntries = 1000

	// A packed file may unpack to the larger of these, and never beyond MaxUnpackedBytes.
	alwaysUnpackedBytes = 32 << 20
	MaxUnpackRatio      = 200
	MaxUnpackedBytes    = 16 << 30
)

// Error is a fault in a file. Line is zero if it is nowhere in particular.
type Error struct {
	Line  int
	Cause string
}

func (e *Error) Error() string { return e.Cause }

func errorf(line int, format string, args ...any) error {
	return &Error{line, fmt.Sprintf(format, args...)}
}

// Content is bytes that can be read any number of times.
type Content struct {
	// Size is that of the stored bytes, which may be packed.
	Size int64
	// Open calls progress, if not nil, with the stored bytes that each read has used.
	Open func(progress func(int64)) (io.Reader, error)
	// plain is nil for packed content.
	plain *io.SectionReader
}

// Plain returns stored bytes as they are.
func Plain(stored io.ReaderAt, size int64) Content {
	open := func(progress func(int64)) (io.Reader, error) {
		return &countingReader{io.NewSectionReader(stored, 0, size), progress}, nil
	}
	return Content{Size: size, Open: open, plain: io.NewSectionReader(stored, 0, size)}
}

type countingReader struct {
	io.Reader
	progress func(int64)
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if c.progress != nil {
		c.progress(int64(n))
	}
	return n, err
}

// Head returns up to the first n bytes.
func (c Content) Head(n int64) ([]byte, error) {
	reader, err := c.Open(nil)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(reader, n))
}

// whole reads a document that must be held in memory.
func (c Content) whole() ([]byte, error) {
	all, err := c.Head(MaxXMLBytes + 1)
	if len(all) > MaxXMLBytes {
		return nil, errorf(0, "it is over the limit of %d MiB for a document of this kind; split it", MaxXMLBytes>>20)
	}
	return all, err
}

// Gunzipped returns what gzip content holds, and any other content as it is.
func (c Content) Gunzipped() (Content, error) {
	if head, err := c.Head(2); err != nil || !bytes.Equal(head, []byte{0x1f, 0x8b}) {
		return c, err
	}
	return Content{Size: c.Size, Open: func(progress func(int64)) (io.Reader, error) {
		packed, err := c.Open(progress)
		if err != nil {
			return nil, err
		}
		reader, err := gzip.NewReader(packed)
		if err != nil {
			return nil, damaged(err)
		}
		return &unpackingReader{reader, unpackLimit(c.Size)}, nil
	}}, nil
}

func unpackLimit(packedBytes int64) int64 {
	return min(MaxUnpackedBytes, max(alwaysUnpackedBytes, MaxUnpackRatio*packedBytes))
}

var errTooMuchUnpacked = errorf(0,
	"it unpacks to over the limit of %d times its size or %d GiB; if it is sound, unpack it first",
	MaxUnpackRatio, MaxUnpackedBytes>>30)

func damaged(err error) error {
	if _, ours := errors.AsType[*Error](err); ours {
		return err
	}
	return errorf(0, "it is damaged or cut short (%v); fetch it again", err)
}

// unpackingReader stops at a limit, and blames the file for any error.
type unpackingReader struct {
	io.Reader
	bytesLeft int64
}

func (u *unpackingReader) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	u.bytesLeft -= int64(n)
	if u.bytesLeft < 0 {
		return 0, errTooMuchUnpacked
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

// Record is one row. It is good until the visit returns.
type Record struct {
	Line  int
	Cells []string
	// Traits has an element for each cell, except in a text file.
	Traits []Traits
	// RunsOn says that a merged range reaches into the next row.
	RunsOn bool
	// Fault says why the row could not be read, if so.
	Fault string
}

// Traits are what a spreadsheet knows of a cell besides its text.
type Traits struct {
	// IsNumber marks a number cell, whose text has a decimal point and no separators.
	IsNumber bool
	// IsScaled says that the number's format shows it in thousands or millions. Its text is the whole number.
	IsScaled bool
	Origin   Origin
	// Shown is the number, without its sign, among the zeros and words that its format adds: 000123, 85 bp or €5.
	// It is blank if there are none.
	Shown string
}

// Origin says where a cell's value comes from.
type Origin uint8

// All but the first cell of a merged range have their value from the left or from above.
const (
	Own Origin = iota
	FromAbove
	FromLeft
)

// Sheet is a table: a spreadsheet's sheet, or a text file read with one separator.
type Sheet struct {
	Name      string
	Separator rune // zero in a spreadsheet
	Hidden    bool
	// Since1904 says that the workbook counts days from 1904.
	Since1904 bool
	// Size is the total of what Scan reports to progress.
	Size int64
	Scan func(progress func(int64), visit func(*Record) error) error
}

// ErrStop ends a Scan early when a visit returns it; Scan returns it too.
var ErrStop = errors.New("stop")

func errTooManyColumns(line int) error {
	return errorf(line, "the row has over the limit of %d columns", MaxColumns)
}

func checkLimits(record *Record) error {
	if len(record.Cells) > MaxColumns {
		return errTooManyColumns(record.Line)
	}
	for i, cell := range record.Cells {
		if len(cell) > MaxCellBytes {
			const cause = "cell %d is over the limit of %d KiB; look for a quote that is not closed"
			return errorf(record.Line, cause, i+1, MaxCellBytes>>10)
		}
	}
	return nil
}
