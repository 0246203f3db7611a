package main

import (
	"os"
	"strings"
)

// earlyLogFormat finds --log-format in a command line that could not be parsed, so that the error can obey it.
func earlyLogFormat(args []string) logFormat {
	if format := unparsedFlag(args, "log-format"); format != "" {
		return logFormat(format)
	}
	settings, _ := readTOML(unparsedFlag(args, "config")) // a bad file may be the very error to report
	for _, key := range []string{"log-format", "log_format"} {
		if format, isText := settings[key].(string); isText {
			return logFormat(format)
		}
	}
	return logAuto
}

// unparsedFlag returns a flag's last value on the command line, or else its variable's.
func unparsedFlag(args []string, name string) string {
	value := os.Getenv("EODMTM_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_")))
	for i, arg := range args {
		attached, hasValue := strings.CutPrefix(arg, "--"+name+"=")
		switch {
		case arg == "--":
			return value
		case hasValue:
			value = attached
		case arg == "--"+name && i+1 < len(args):
			value = args[i+1]
		}
	}
	return value
}
