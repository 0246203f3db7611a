package localpg

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

// usualFolders are where Debian, Red Hat, SUSE, Alpine and Homebrew keep PostgreSQL's programs.
var usualFolders = []string{
	"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/usr/lib/postgresql*/bin", "/usr/libexec/postgresql*",
	"/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin", "/usr/local/pgsql/bin",
}

const installHint = "install PostgreSQL 15 or later (apt-get install postgresql, dnf install postgresql-server, " +
	"or brew install postgresql@17), or name the folder of its programs with --pg-bin"

var firstNumber = regexp.MustCompile(`\d+`)

// installed returns every copy of a program: first the one on PATH, then the others from newest to oldest.
// Given a binDir, it looks only there.
func installed(binDir, program string) (paths []string) {
	if binDir != "" {
		if path, err := exec.LookPath(filepath.Join(binDir, program)); err == nil {
			path, _ = filepath.Abs(path) // fails only without a working directory
			return []string{path}
		}
		return nil
	}
	for _, pattern := range usualFolders {
		matches, _ := filepath.Glob(filepath.Join(pattern, program)) // the patterns are valid
		paths = append(paths, matches...)
	}
	version := func(path string) int {
		number, _ := strconv.Atoi(firstNumber.FindString(path)) // no number sorts last
		return number
	}
	slices.SortStableFunc(paths, func(a, b string) int { return version(b) - version(a) })
	if path, err := exec.LookPath(program); err == nil {
		paths = slices.Insert(paths, 0, path)
	}
	return paths
}

// FindProgram returns the path of one of PostgreSQL's programs.
func FindProgram(binDir, program string) (string, error) {
	paths := installed(binDir, program)
	if len(paths) == 0 {
		return "", fmt.Errorf("cannot find PostgreSQL's %s; %s", program, installHint)
	}
	return paths[0], nil
}

// findServer returns the server that can open the data folder: one of the major version that made it.
func findServer(binDir, dataFolder string) (string, error) {
	made, err := os.ReadFile(filepath.Join(dataFolder, "PG_VERSION"))
	if err != nil {
		return "", fmt.Errorf("%s is not a PostgreSQL data folder: %w; "+
			"restore it from a backup, or use another folder", dataFolder, err)
	}
	major := string(firstNumber.Find(made))
	for _, path := range installed(binDir, "postgres") {
		output, err := exec.Command(path, "--version").Output()
		if err == nil && string(firstNumber.Find(output)) == major {
			return path, nil
		}
	}
	return "", fmt.Errorf("%s was made by PostgreSQL %s, which cannot be found; nothing was changed. "+
		"Install that version or name its folder with --pg-bin; "+
		"to move to another version, use pg_upgrade or pg_dump", dataFolder, major)
}
