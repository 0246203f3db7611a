package database

import (
	"errors"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// SQLSTATE codes that the program acts on.
const (
	CodeUniqueViolation   = "23505"
	CodeNoPrivilege       = "42501"
	CodeReadOnly          = "25006"
	CodeOutOfMemory       = "53200"
	CodeConflict          = "40001"
	CodeDiskFull          = "53100"
	CodeOutputFailed      = "58030"
	CodeUnclassified      = "XX000"
	codeNoSuchDatabase    = "3D000"
	codeDuplicateDatabase = "42P04"
	codeRaisedBySchema    = "P0001"

	classConnectionException = "08"
	codeShutDown             = "57P01"
	codeCrashed              = "57P02"
	codeStartingUp           = "57P03"
	codeTooManyConnections   = "53300"
)

// HasCode reports whether err is a server error whose SQLSTATE is, or is in the class of, one of codes.
func HasCode(err error, codes ...string) bool {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		for _, code := range codes {
			if strings.HasPrefix(pgErr.Code, code) {
				return true
			}
		}
	}
	return false
}

// Plain strips the server's decoration from an error that one of the schema's functions raised for the user.
func Plain(err error) error {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && pgErr.Code == codeRaisedBySchema {
		return errors.New(pgErr.Message)
	}
	return err
}
