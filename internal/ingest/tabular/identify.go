package tabular

// This file tells formats apart by their content, since a file's name often misleads.

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// Markup is a sort of document that starts with a tag.
type Markup uint8

// The sorts.
const (
	NoMarkup Markup = iota
	OtherXML
	HTML
	XMLSpreadsheet // Excel 2003's
)

// markupHeadBytes is how far into a document its first tag is looked for.
const markupHeadBytes = 8 << 10

// pageTags are those that a web page, or a piece of one, starts with.
var pageTags = strings.Fields("html head body meta title style link script table div span p br font center form " +
	"b h1 h2 h3 h4")

// Markup says what sort of document UTF-8 content is.
func (c Content) Markup() Markup {
	head, _ := c.Head(markupHeadBytes) // an error comes again when the content is read
	if !bytes.HasPrefix(bytes.TrimSpace(bytes.TrimPrefix(head, utf8Mark)), []byte("<")) {
		return NoMarkup
	}
	root := c.rootName()
	switch {
	case root == "workbook" && bytes.Contains(head, []byte("urn:schemas-microsoft-com:office:spreadsheet")):
		return XMLSpreadsheet
	case slices.Contains(pageTags, root):
		return HTML
	}
	return OtherXML
}

// rootName returns the name of the first tag, in small letters and without its namespace.
func (c Content) rootName() string {
	head, _ := c.Head(markupHeadBytes) // an error comes again when the content is read
	tokenizer := html.NewTokenizer(bytes.NewReader(head))
	for {
		switch tokenizer.Next() {
		case html.ErrorToken:
			return ""
		case html.StartTagToken, html.SelfClosingTagToken:
			name, _ := tokenizer.TagName()
			return string(name[bytes.IndexByte(name, ':')+1:])
		}
	}
}

func errNotRead(format string) error {
	return errorf(0, "it is %s, which is not read; save it as xlsx or CSV", format)
}

// CheckFormat refuses the binary formats that are not read, by name.
func (c Content) CheckFormat() error {
	const compoundFileMark = "\xd0\xcf\x11\xe0"
	head, err := c.Head(int64(len(compoundFileMark)))
	switch {
	case err != nil:
		return err
	case string(head) == "%PDF":
		return errorf(0, "it is a PDF, which is not read; ask for the table as xlsx or CSV")
	case string(head) != compoundFileMark:
		return nil
	}
	streamName := strings.Join(strings.Split("EncryptedPackage", ""), "\x00") // in UTF-16
	isEncrypted, err := c.contains(streamName)
	switch {
	case err != nil:
		return err
	case isEncrypted:
		return errorf(0, "it is an encrypted workbook; open it with its password, and save it without one")
	}
	return errNotRead("in the old xls format")
}

// CheckFormat refuses the spreadsheets that are zip archives and are not read, by name.
func (a Archive) CheckFormat() error {
	if _, found := a.find("xl/workbook.bin"); found {
		return errNotRead("a binary workbook (xlsb)")
	}
	if _, found := a.find("Index/Document.iwa"); found {
		return errNotRead("a document of Apple's Numbers")
	}
	if mediaType, found := a.find("mimetype"); found {
		const openDocument = "application/vnd.oasis.opendocument.spreadsheet"
		head, _ := mediaType.Head(int64(len(openDocument))) // an error comes again when the entry is read
		if string(head) == openDocument {
			return errNotRead("an OpenDocument spreadsheet (ods)")
		}
	}
	return nil
}

// contains searches the whole content for some bytes.
func (c Content) contains(wanted string) (bool, error) {
	reader, err := c.Open(nil)
	if err != nil {
		return false, err
	}
	buffer := make([]byte, bufferBytes)
	carried := 0 // the end of the last read, where a match may begin
	for {
		n, err := reader.Read(buffer[carried:])
		chunk := buffer[:carried+n]
		switch {
		case bytes.Contains(chunk, []byte(wanted)):
			return true, nil
		case errors.Is(err, io.EOF):
			return false, nil
		case err != nil:
			return false, err
		}
		carried = copy(buffer, chunk[max(0, len(chunk)-len(wanted)):])
	}
}
