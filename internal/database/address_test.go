package database

import (
	"bytes"
	"crypto/tls"
	"strings"
	"testing"
)

func TestPasswordsAreTakenOutAndAllElseStays(t *testing.T) {
	for given, want := range map[address]string{
		"postgres://me:a%40b@a:1,b:2/db?sslmode=require&sslpassword=k":      "postgres://me@a:1,b:2/db?sslmode=require",
		"postgresql://me:a?b@/db?password=c&host=/a%20b":                    "postgresql://me@/db?host=/a%20b",
		"postgres:///db?ssl%70assword=k":                                    "postgres:///db",
		`host=a password = 'b \' c' sslpassword=k\ l dbname='x password=y'`: "host=a dbname='x password=y'",
	} {
		if got := (&DB{address: given}).AddressWithoutPassword(); got != want {
			t.Errorf("%s:\n got %s\nwant %s", given, got, want)
		}
	}
}

func TestAnotherDatabaseOnTheSameServers(t *testing.T) {
	for given, want := range map[address]address{
		"postgres://me:pw@a:1,b:2/db?dbname=x&sslmode=require": "postgres://me:pw@a:1,b:2/a%20b?sslmode=require",
		"postgres://":      "postgres:///a%20b",
		"dbname=x host=/a": "host=/a dbname='a b'",
	} {
		if got := given.withDatabase("a b"); got != want {
			t.Errorf("%s:\n got %s\nwant %s", given, got, want)
		}
	}
}

func TestAnAddressThatCannotBeHonouredNamesTheCause(t *testing.T) {
	const server = "postgres://me:secret@db.invalid/book?"
	for parameters, want := range map[string]string{
		"gssencmode=require":                    "gssencmode",
		"sslmode=verify-full&sslcrl=a.crl":      "sslcrl (",
		"sslcrldir=crls":                        "sslcrldir",
		"requiressl=1":                          "sslmode=require",
		"host=/run&requirepeer=postgres":        "requirepeer",
		"keepalives_idle=soon":                  "keepalives_idle",
		"hostaddr=db.invalid":                   "hostaddr",
		"hostaddr=192.0.2.1,192.0.2.2":          "hostaddr",
		"ssl_min_protocol_version=SSLv3":        "ssl_min_protocol_version",
		"sslrootcert=/missing/root.crt":         "/missing/root.crt: no such file",
		"sslmode=verify":                        "sslmode",
		"connect_timeout=5%3Fpassword%3Dsecret": "connect_timeout",
	} {
		_, err := parseAddress(address(server+parameters), false)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v, want %q", parameters, err, want)
		}
	}
	t.Setenv("PGGSSENCMODE", "require")
	if _, err := parseAddress(server, false); err == nil {
		t.Error("PGGSSENCMODE was ignored")
	}
}

func TestHostAddressesAndVersionsOfTLS(t *testing.T) {
	config, err := parseAddress(
		"host=a.invalid,b.invalid hostaddr=192.0.2.1,192.0.2.2 "+
			"sslmode=verify-full ssl_min_protocol_version=TLSv1.3", false)
	if err != nil {
		t.Fatal(err)
	}
	found, err := config.LookupFunc(t.Context(), "b.invalid")
	if err != nil || strings.Join(found, " ") != "192.0.2.2" {
		t.Errorf("b.invalid is at %v, %v", found, err)
	}
	second := config.Fallbacks[0].TLSConfig
	if second.ServerName != "b.invalid" || second.MinVersion != tls.VersionTLS13 {
		t.Errorf("the second host is checked as %s, from version %x", second.ServerName, second.MinVersion)
	}
}

func TestOnlyTheOpeningOfAScriptLosesTheNewerSetting(t *testing.T) {
	data := strings.Repeat("a row\n", 100) + newerSetting
	var out bytes.Buffer
	if err := copyScript(&out, strings.NewReader("SET a = 0;\n"+newerSetting+data)); err != nil {
		t.Fatal(err)
	}
	if out.String() != "SET a = 0;\n"+data {
		t.Errorf("got %q", out.String())
	}
}
