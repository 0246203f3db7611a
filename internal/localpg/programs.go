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

// OldestMajor is the oldest version of PostgreSQL that the schema runs on.
const OldestMajor = 15

// installed returns every copy of a program: first those on PATH, then the others from newest to oldest.
// Given a binDir, it looks only there.
func installed(binDir, program string) (paths []string) {
	folders := []string{binDir}
	if binDir == "" {
		onPath := slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(folder string) bool {
			return !filepath.IsAbs(folder)
		})
		folders = slices.Concat(onPath, usualFoldersNewestFirst())
	}
	for _, folder := range folders {
		path, _ := filepath.Abs(filepath.Join(folder, program)) // fails only without a working directory
		if _, err := exec.LookPath(path); err == nil && !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

func usualFoldersNewestFirst() (folders []string) {
	for _, pattern := range usualFolders {
		matches, _ := filepath.Glob(pattern) // the patterns are valid
		folders = append(folders, matches...)
	}
	slices.SortStableFunc(folders, func(a, b string) int { return numberIn(b) - numberIn(a) })
	return folders
}

// numberIn returns the first number in a text, or zero.
func numberIn(text string) int {
	number, _ := strconv.Atoi(firstNumber.FindString(text))
	return number
}

// majorOf asks a program for its version of PostgreSQL. It is zero if the program does not run.
func majorOf(path string) int {
	output, _ := exec.Command(path, "--version").Output()
	return numberIn(string(output))
}

// installedClients is installed, but looks elsewhere too, since a server's folder may lack the client programs.
func installedClients(binDir, program string) []string {
	if binDir == "" {
		return installed("", program)
	}
	return append(installed(binDir, program), installed("", program)...)
}

// FindClient returns the path of one of PostgreSQL's client programs, of any version.
func FindClient(binDir, program string) (string, error) {
	paths := installedClients(binDir, program)
	if len(paths) == 0 {
		return "", fmt.Errorf("cannot find PostgreSQL's %s; %s", program, installHint)
	}
	// Debian's wrapper takes as long to start as a query of totals takes to run.
	if direct := slices.IndexFunc(paths, isNotWrapper); direct >= 0 {
		return paths[direct], nil
	}
	return paths[0], nil
}

func isNotWrapper(path string) bool {
	target, _ := os.Readlink(path) // what is no link is no wrapper
	return filepath.Base(target) != "pg_wrapper"
}

// FindClientBeside is FindClient, but prefers the one that was installed with another program.
func FindClientBeside(other, binDir, program string) (string, error) {
	if paths := installed(filepath.Dir(other), program); len(paths) > 0 {
		return paths[0], nil
	}
	return FindClient(binDir, program)
}

// ClientsFor returns the copies of a client program that are of a major version or later, the oldest first.
func ClientsFor(binDir, program string, major int) []string {
	paths := installedClients(binDir, program)
	majors := make(map[string]int)
	for _, path := range paths {
		majors[path] = majorOf(path)
	}
	paths = slices.DeleteFunc(paths, func(path string) bool { return majors[path] < major })
	slices.SortStableFunc(paths, func(a, b string) int { return majors[a] - majors[b] })
	return paths
}

// findInitdb returns the first initdb that makes a folder which the schema can live in.
func findInitdb(binDir string) (string, error) {
	paths := installed(binDir, "initdb")
	if len(paths) == 0 {
		return "", fmt.Errorf("cannot find PostgreSQL's initdb; %s", installHint)
	}
	for _, path := range paths {
		if majorOf(path) >= OldestMajor {
			return path, nil
		}
	}
	return "", fmt.Errorf("%s is of PostgreSQL %d, and no later one was found, so nothing was created; %s",
		paths[0], majorOf(paths[0]), installHint)
}

// findServer returns the server that can open the data folder: one of the major version that made it.
func findServer(binDir, dataFolder string) (string, error) {
	made, err := os.ReadFile(filepath.Join(dataFolder, "PG_VERSION"))
	if err != nil {
		return "", fmt.Errorf("%s is not a PostgreSQL data folder: %w; "+
			"restore it from a backup, or use another folder", dataFolder, err)
	}
	major := numberIn(string(made))
	for _, path := range installed(binDir, "postgres") {
		if majorOf(path) == major {
			return path, nil
		}
	}
	return "", fmt.Errorf("%s was made by PostgreSQL %d, which cannot be found; nothing was changed. "+
		"Install that version or name its folder with --pg-bin; "+
		"to move to another version, use eodmtm backup and restore", dataFolder, major)
}
