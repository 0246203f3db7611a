package main

import (
	"errors"
	"fmt"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/job"
)

type exitCode int

// The exit codes are a contract with schedulers.
const (
	exitDone      exitCode = 0
	exitFailed    exitCode = 1
	exitUsage     exitCode = 2
	exitAttention exitCode = 3
	exitDateHeld  exitCode = 4
)

const exitCodesHelp = `
Exit codes:
  0  done; there may be warnings
  1  failed, and nothing changed
  2  wrong usage
  3  done, but a person must look
  4  another run holds this date
`

// codedError is an outcome other than success or plain failure.
type codedError struct {
	code    exitCode
	message string
}

func (e codedError) Error() string { return e.message }

func usagef(format string, args ...any) error {
	return codedError{exitUsage, fmt.Sprintf(format, args...)}
}

func attentionf(format string, args ...any) error {
	return codedError{exitAttention, fmt.Sprintf(format, args...)}
}

func exitCodeOf(err error) exitCode {
	coded, isCoded := errors.AsType[codedError](err)
	switch {
	case err == nil:
		return exitDone
	case isCoded:
		return coded.code
	case errors.Is(err, job.ErrDateHeld):
		return exitDateHeld
	}
	return exitFailed
}

// remedies are for the server's errors that any command can meet.
var remedies = map[string]string{
	database.CodeNoPrivilege: "log in with a role that may do this (see sql/roles.sql)",
	database.CodeReadOnly:    "this session may only read; give --db the primary, and a login that may write",
	database.CodeConflict: "a standby cancels a long query to keep up with its primary; " +
		"try again, turn on hot_standby_feedback, or give --db the primary",
	database.CodeOutOfMemory: "if the server is out of locks, ask for fewer nights, " +
		"drop runs with eodmtm prune, or raise max_locks_per_transaction",
}

func withRemedy(err error) error {
	for code, remedy := range remedies {
		if database.HasCode(err, code) {
			return fmt.Errorf("%w; %s", err, remedy)
		}
	}
	return err
}

// finish logs the outcome of a command and returns its exit code.
func (env *environment) finish(err error) exitCode {
	code := exitCodeOf(err)
	err = withRemedy(err)
	switch code {
	case exitDone:
	case exitAttention:
		env.log.Warn().Msg(err.Error())
	default:
		env.log.Error().Msg(err.Error())
	}
	return code
}
