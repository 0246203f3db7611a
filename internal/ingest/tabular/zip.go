package tabular

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"path"
	"strings"
)

// Entry is a file in a zip archive.
type Entry struct {
	Name string
	Content
}

// Archive is the files of a zip archive. A workbook is one too.
type Archive []Entry

// Unzip lists an archive, or returns nil if the content is not one.
func (c Content) Unzip() (Archive, error) {
	if head, err := c.Head(4); err != nil || string(head) != "PK\x03\x04" {
		return nil, err
	}
	stored := c.plain
	if stored == nil {
		all, err := c.whole()
		if err != nil {
			return nil, err
		}
		stored = io.NewSectionReader(bytes.NewReader(all), 0, int64(len(all)))
	}
	files, err := listZip(stored)
	if err != nil {
		return nil, err
	}
	archive := Archive{}
	bytesLeft := uint64(unpackLimit(c.Size))
	for _, file := range files {
		if file.UncompressedSize64 > bytesLeft { // package zip refuses to read more than is declared
			return nil, errTooMuchUnpacked
		}
		bytesLeft -= file.UncompressedSize64
		const encryptedFlag = 1
		if file.Flags&encryptedFlag != 0 {
			return nil, errorf(0, "it is an encrypted zip; unpack it with its password first")
		}
		name := withSlashes(file.Name)
		isFolder := file.FileInfo().IsDir() || strings.HasSuffix(name, "/")
		isMacMetadata := strings.HasPrefix(path.Base(name), "._")
		if !isFolder && !isMacMetadata {
			archive = append(archive, entryOf(file))
		}
	}
	return archive, nil
}

// listZip reads an archive's directory. That is held in memory, so it too has a limit.
func listZip(stored *io.SectionReader) ([]*zip.File, error) {
	limited := &limitedReaderAt{ReaderAt: stored, bytesLeft: MaxXMLBytes / 4}
	reader, err := zip.NewReader(limited, stored.Size())
	if limited.bytesLeft < 0 || (err == nil && len(reader.File) > MaxZipEntries) {
		return nil, errorf(0, "it holds over the limit of %d files; split it", MaxZipEntries)
	}
	if err != nil {
		return nil, damaged(err)
	}
	limited.bytesLeft = math.MaxInt64 // the entries are read through it too, and have limits of their own
	return reader.File, nil
}

// withSlashes mends a path that a program on Windows has written.
func withSlashes(name string) string { return strings.ReplaceAll(name, `\`, "/") }

func entryOf(file *zip.File) Entry {
	open := func(progress func(int64)) (io.Reader, error) {
		reader, err := file.Open()
		if err != nil {
			return nil, damaged(err)
		}
		return &countingReader{&unpackingReader{reader, MaxUnpackedBytes}, progress}, nil
	}
	return Entry{Name: withSlashes(file.Name), Content: Content{Size: int64(file.UncompressedSize64), Open: open}}
}

type limitedReaderAt struct {
	io.ReaderAt
	bytesLeft int64
}

func (l *limitedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	l.bytesLeft -= int64(len(p))
	if l.bytesLeft < 0 {
		return 0, errTooMuchUnpacked
	}
	return l.ReaderAt.ReadAt(p, offset)
}

func (a Archive) find(name string) (Content, bool) {
	for _, entry := range a {
		if strings.EqualFold(strings.TrimPrefix(entry.Name, "/"), name) {
			return entry.Content, true
		}
	}
	return Content{}, false
}

// each visits the elements of a name in one file. A missing file has none.
func (a Archive) each(file, name string, progress func(int64), visit func(*Element) error) error {
	content, found := a.find(file)
	if !found {
		return nil
	}
	reader, err := content.Open(progress)
	if err != nil {
		return err
	}
	return newTokens(reader).each(name, visit)
}
