package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAConfigFileAsNotepadSavesIt(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{
		"with a mark": "\xef\xbb\xbfa='é'\r\n",
		"UTF-16":      "\xff\xfea\x00=\x00'\x00\xe9\x00'\x00",
	} {
		path := filepath.Join(t.TempDir(), "config.toml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if settings, err := readTOML(path); settings["a"] != "é" || err != nil {
			t.Errorf("%s: got %v, %v", name, settings, err)
		}
	}
}
