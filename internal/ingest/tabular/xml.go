package tabular

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

// Element is an XML element, without its namespace.
// The methods of a nil Element find nothing, so lookups can be chained.
type Element struct {
	Name       string
	Line       int
	Attributes []xml.Attr
	Children   []*Element
	text       []byte
}

// tokens reads XML within the limits. The decoder expands no entity that a document defines, and fetches nothing.
type tokens struct {
	decoder *xml.Decoder
	source  *recordReader
	depth   int
	// isDecoded says that the text is UTF-8, whatever it declares.
	isDecoded bool
	// flattened names an element that takes the text of its children as its own.
	flattened string
}

func newTokens(reader io.Reader) *tokens {
	t := &tokens{source: &recordReader{Reader: reader}}
	t.decoder = xml.NewDecoder(t.source)
	t.decoder.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		if t.isDecoded || strings.HasPrefix(strings.ToLower(label), "utf") { // Unicode has decoded it already
			return input, nil
		}
		from, err := htmlindex.Get(label)
		if err != nil {
			return nil, errUnknownEncoding(label)
		}
		return from.NewDecoder().Reader(input), nil
	}
	return t
}

func (t *tokens) line() int {
	line, _ := t.decoder.InputPos()
	return line
}

// next returns nil at the end of the document.
func (t *tokens) next() (xml.Token, error) {
	t.source.recordBytes = 0
	token, err := t.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		t.depth++
		if t.depth > MaxXMLDepth {
			return nil, errorf(t.line(), "its XML is nested over the limit of %d deep", MaxXMLDepth)
		}
	case xml.EndElement:
		t.depth--
	}
	ours, isOurs := errors.AsType[*Error](err)
	switch {
	case err == nil || errors.Is(err, io.EOF):
		return token, nil
	case isOurs:
		return nil, ours
	case errors.Is(err, errRunaway):
		return nil, errorf(t.line(), "a piece of its XML is over the limit of %d MiB", MaxLineBytes>>20)
	case strings.HasSuffix(err.Error(), "invalid UTF-8"):
		return nil, errorf(t.line(), "the line is not UTF-8, and the XML names no other encoding; save it as UTF-8")
	}
	return nil, errorf(t.line(), "%v; fetch the file again", err)
}

// maxElements bounds the memory of one tree.
const maxElements = 1 << 19

// element reads the rest of an element whose start has just been read.
func (t *tokens) element(start xml.StartElement) (*Element, error) {
	root := &Element{Name: start.Name.Local, Line: t.line(), Attributes: start.Attr}
	open := []*Element{root}
	var count, textBytes int
	for len(open) > 0 {
		current := open[len(open)-1]
		token, err := t.next()
		switch token := token.(type) {
		case nil:
			return nil, cmp.Or(err, errorf(t.line(), "its XML is cut short; fetch the file again"))
		case xml.StartElement:
			if current.Name == t.flattened {
				open = append(open, current)
				continue
			}
			child := &Element{Name: token.Name.Local, Line: t.line(), Attributes: token.Attr}
			current.Children = append(current.Children, child)
			open = append(open, child)
			count += 1 + len(token.Attr)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(current.Children) == 0 {
				current.text = append(current.text, token...)
				textBytes += len(token)
			}
			if len(current.text) > MaxCellBytes {
				const cause = "the text of <%s> is over the limit of %d KiB"
				return nil, errorf(t.line(), cause, current.Name, MaxCellBytes>>10)
			}
		}
		if count > maxElements || textBytes > MaxXMLBytes {
			const cause = "<%s> holds over the limit of %d elements and attributes or %d MiB; split the file"
			return nil, errorf(t.line(), cause, root.Name, maxElements, MaxXMLBytes>>20)
		}
	}
	return root, nil
}

// each calls visit with every outermost element of a name, or with the root if the name is blank.
// It holds one in memory at a time.
func (t *tokens) each(name string, visit func(*Element) error) error {
	for {
		token, err := t.next()
		if token == nil {
			return err
		}
		start, isStart := token.(xml.StartElement)
		if !isStart || (name != "" && start.Name.Local != name) {
			continue
		}
		element, err := t.element(start)
		if err != nil {
			return err
		}
		if err := visit(element); err != nil {
			return err
		}
	}
}

// XML reads a whole document.
func XML(c Content) (root *Element, err error) {
	text, err := c.whole()
	if err != nil {
		return nil, err
	}
	document := newTokens(bytes.NewReader(bytes.TrimPrefix(text, utf8Mark)))
	err = document.each("", func(element *Element) error {
		if root != nil {
			return errorf(element.Line, "a second XML document begins here; save each in a file of its own")
		}
		root = element
		return nil
	})
	if err == nil && root == nil {
		err = errorf(0, "it holds no XML element")
	}
	return root, err
}

// Child follows a path of names separated by "/", taking the first child of each name.
func (e *Element) Child(path string) *Element {
	for name := range strings.SplitSeq(path, "/") {
		e = e.firstChild(name)
	}
	return e
}

func (e *Element) firstChild(name string) *Element {
	if e == nil {
		return nil
	}
	for _, child := range e.Children {
		if child.Name == name {
			return child
		}
	}
	return nil
}

// All returns the outermost elements of a name, e itself included.
func (e *Element) All(name string) (found []*Element) {
	if e == nil {
		return nil
	}
	if e.Name == name {
		return []*Element{e}
	}
	for _, child := range e.Children {
		found = append(found, child.All(name)...)
	}
	return found
}

// Text returns the element's own text, trimmed.
func (e *Element) Text() string { return strings.TrimSpace(e.rawText()) }

func (e *Element) rawText() string {
	if e == nil {
		return ""
	}
	return string(e.text)
}

// Attribute returns an attribute's value, or nothing.
func (e *Element) Attribute(name string) string {
	if e == nil {
		return ""
	}
	for _, attribute := range e.Attributes {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}
