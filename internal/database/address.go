package database

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// address is a PostgreSQL URL or connection string. It is edited as text, since net/url does not read
// all that libpq does, such as several hosts.
type address string

func (a address) isURL() bool {
	return strings.HasPrefix(string(a), "postgres://") || strings.HasPrefix(string(a), "postgresql://")
}

// urlLike matches what was meant for a URL, and might otherwise be shown as the name of a folder or an option.
var urlLike = regexp.MustCompile(`^[^=]*://|^[^=/]*:[^=]*@`)

// urlParts takes a URL apart as libpq does: the scheme, the user and password, the hosts and path, and the query.
var urlParts = regexp.MustCompile(`(?s)^(\w+://)(?:([^@/]*)@)?([^?]*)\??(.*)$`)

// keywordPair matches one keyword=value of a connection string.
var keywordPair = regexp.MustCompile(`([^\s=]+)\s*=\s*(?:'((?:\\.|[^'\\])*)'|((?:\\.|\S)*))`)

var backslashed = regexp.MustCompile(`\\(.)`)

// without takes a parameter out of the address, and returns its value.
func (a address) without(keyword string) (rest address, value string) {
	if a.isURL() {
		return a.urlWithout(keyword)
	}
	var kept []string
	for _, pair := range keywordPair.FindAllStringSubmatch(string(a), -1) {
		if pair[1] == keyword {
			value = backslashed.ReplaceAllString(pair[2]+pair[3], "$1")
		} else {
			kept = append(kept, pair[0])
		}
	}
	return address(strings.Join(kept, " ")), value
}

func (a address) urlWithout(keyword string) (rest address, value string) {
	parts := urlParts.FindStringSubmatch(string(a))
	scheme, login, place, query := parts[1], parts[2], parts[3], parts[4]
	if keyword == "password" {
		login, value, _ = strings.Cut(login, ":")
	}
	if login != "" {
		login += "@"
	}
	var kept []string
	for parameter := range strings.SplitSeq(query, "&") {
		key, given, _ := strings.Cut(parameter, "=")
		if unescaped(key) == keyword {
			value = given
		} else if parameter != "" {
			kept = append(kept, parameter)
		}
	}
	if len(kept) > 0 {
		place += "?" + strings.Join(kept, "&")
	}
	return address(scheme + login + place), unescaped(value)
}

func unescaped(text string) string {
	plain, _ := url.PathUnescape(text) // pgx has refused an address with a bad escape
	return strings.TrimSpace(plain)
}

// with gives a parameter a value. A parameter stands over the same part of a URL.
func (a address) with(keyword, value string) address {
	a, _ = a.without(keyword)
	if !a.isURL() {
		quoted := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(value)
		return address(strings.TrimSpace(fmt.Sprintf("%s %s='%s'", a, keyword, quoted)))
	}
	separator := "&"
	if urlParts.FindStringSubmatch(string(a))[4] == "" {
		separator = "?"
	}
	escaped := strings.ReplaceAll(url.QueryEscape(value), "+", "%20") // libpq does not read + as a space
	return a + address(separator+keyword+"="+escaped)
}

// withDatabase names another database, in a URL's path if it is one.
func (a address) withDatabase(name string) address {
	if !a.isURL() {
		return a.with("dbname", name)
	}
	a, _ = a.without("dbname")
	bounds := urlParts.FindStringSubmatchIndex(string(a))
	placeStart, placeEnd := bounds[6], bounds[7]
	hosts, _, _ := strings.Cut(string(a[placeStart:placeEnd]), "/")
	return a[:placeStart] + address(hosts+"/"+url.PathEscape(name)) + a[placeEnd:]
}

// AddressWithoutPassword returns the database's URL or connection string, fit to be shown.
func (db *DB) AddressWithoutPassword() string {
	shown, _ := db.address.without("password")
	shown, _ = shown.without("sslpassword")
	return string(shown)
}

// errBadAddress does not quote the address, since a password cannot always be found in a malformed one.
var errBadAddress = errors.New("--db is not a valid PostgreSQL address; " +
	"write postgres://USER:PASSWORD@HOST:PORT/DATABASE, " +
	"percent-encoding any of @ / : ? # % in the password, or name a folder")

// mislaidPassword matches a password that a missing separator has made part of another value.
var mislaidPassword = regexp.MustCompile(`(?s)password\s*=.*`)

// explainBadAddress gives the cause of a failure to parse an address, where that cannot show a password.
func explainBadAddress(err error) error {
	parseErr, ok := errors.AsType[*pgconn.ParseConfigError](err)
	if !ok {
		return errBadAddress
	}
	anonymous := *parseErr
	anonymous.ConnString = ""
	_, cause, _ := strings.Cut(anonymous.Error(), ": ")
	isAbout := func(subject string) bool { return strings.HasPrefix(cause, subject) }
	if slices.ContainsFunc([]string{"failed to parse as", "invalid port"}, isAbout) {
		return errBadAddress
	}
	return fmt.Errorf("--db cannot be used: %s; correct that in --db or in its PG* variable",
		mislaidPassword.ReplaceAllString(cause, "..."))
}
