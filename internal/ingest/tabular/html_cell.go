package tabular

import (
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// htmlCell gathers the text that a browser shows in a cell.
type htmlCell struct {
	columns, rows int
	text          []byte
	// gap is the space or line break that has come since the last word, or zero.
	gap byte
	// hiddenTag names the open element whose text is left out, and hiddenDepth counts the open ones of that name.
	hiddenTag   string
	hiddenDepth int
}

var (
	lineBreakTags = []atom.Atom{atom.Br, atom.P, atom.Div, atom.Li, atom.Hr}
	// A superscript is a footnote's mark, which would otherwise become a digit of its number.
	unreadTags = []atom.Atom{atom.Script, atom.Style, atom.Sup}
	emptyTags  = []atom.Atom{atom.Br, atom.Hr, atom.Img, atom.Input, atom.Wbr}
)

func (c *htmlCell) add(token html.Token) {
	switch {
	case c.hiddenDepth > 0:
		c.skip(token)
	case token.Type == html.TextToken:
		c.addText(token.Data)
	case token.Type == html.StartTagToken && hidesText(token):
		c.hiddenTag = token.Data
		c.hiddenDepth = 1
	case slices.Contains(lineBreakTags, token.DataAtom):
		c.gap = '\n'
	}
}

func hidesText(tag html.Token) bool {
	style := strings.ReplaceAll(strings.ToLower(attributeOf(tag, "style")), " ", "")
	isHidden := strings.Contains(style, "display:none") && !slices.Contains(emptyTags, tag.DataAtom)
	return isHidden || slices.Contains(unreadTags, tag.DataAtom)
}

func (c *htmlCell) skip(token html.Token) {
	switch {
	case token.Data != c.hiddenTag:
	case token.Type == html.StartTagToken:
		c.hiddenDepth++
	case token.Type == html.EndTagToken:
		c.hiddenDepth--
	}
}

// addText makes one space of each run of white space. A line break stays between digits, since 128 over 130 is
// not 128 130.
func (c *htmlCell) addText(text string) {
	isDigit := func(b byte) bool { return '0' <= b && b <= '9' }
	for _, b := range []byte(text) {
		if strings.IndexByte(" \t\r\n\f", b) >= 0 {
			if c.gap == 0 {
				c.gap = ' '
			}
			continue
		}
		if c.gap != 0 && len(c.text) > 0 {
			if !isDigit(b) || !isDigit(c.text[len(c.text)-1]) {
				c.gap = ' '
			}
			c.text = append(c.text, c.gap)
		}
		c.gap = 0
		c.text = append(c.text, b)
	}
}
