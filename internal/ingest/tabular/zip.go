package tabular

import (
	"archive/zip"
	"bytes"
	"io"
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
	// The archive's directory is read whole, so it too is held to a limit.
	directory := &limitedReaderAt{stored, MaxXMLBytes / 4}
	reader, err := zip.NewReader(directory, stored.Size())
	if directory.left < 0 || err == nil && len(reader.File) > MaxZipEntries {
		return nil, errorf(0, "it holds over the limit of %d files; split it", MaxZipEntries)
	} else if err != nil {
		return nil, damaged(err)
	}
	directory.left = 1 << 62
	archive, left := Archive{}, uint64(unpackLimit(c.Size))
	for _, file := range reader.File {
		if file.UncompressedSize64 > left { // package zip refuses to read more than is declared
			return nil, errTooMuchUnpacked
		}
		left -= file.UncompressedSize64
		if !file.FileInfo().IsDir() && !strings.HasPrefix(path.Base(file.Name), "._") {
			archive = append(archive, Entry{file.Name, Content{Size: int64(file.UncompressedSize64), Open: func(progress func(int64)) (io.Reader, error) {
				entry, err := file.Open()
				if err != nil {
					return nil, damaged(err)
				}
				return &countingReader{&unpackingReader{entry, MaxUnpackedBytes}, progress}, nil
			}}})
		}
	}
	return archive, nil
}

type limitedReaderAt struct {
	io.ReaderAt
	left int64
}

func (l *limitedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if l.left -= int64(len(p)); l.left < 0 {
		return 0, errTooMuchUnpacked
	}
	return l.ReaderAt.ReadAt(p, offset)
}

func (a Archive) find(name string) (Content, bool) {
	for _, entry := range a {
		if strings.EqualFold(entry.Name, name) {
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
