package database

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// clientParameters are the parameters of libpq that pgx does not know, and would send to the server as settings.
type clientParameters map[string]string

// clientKeywords lists them, each with its environment variable if it has one that matters here.
var clientKeywords = map[string]string{
	"hostaddr":                  "PGHOSTADDR",
	"fallback_application_name": "",
	"keepalives":                "",
	"keepalives_idle":           "",
	"keepalives_interval":       "",
	"keepalives_count":          "",
	"tcp_user_timeout":          "",
	"ssl_min_protocol_version":  "PGSSLMINPROTOCOLVERSION",
	"ssl_max_protocol_version":  "PGSSLMAXPROTOCOLVERSION",

	// These are refused where they ask for a protection that cannot be given.
	"gssencmode":  "PGGSSENCMODE",
	"sslcrl":      "PGSSLCRL",
	"sslcrldir":   "PGSSLCRLDIR",
	"requiressl":  "PGREQUIRESSL",
	"requirepeer": "PGREQUIREPEER",

	// These have no effect. Hosts are tried in order, so that all of a job's sessions reach one server.
	"load_balance_hosts": "",
	"sslcompression":     "",
	"sslkeylogfile":      "",
	"gsslib":             "",
	"gssdelegation":      "",
}

// takeClientParameters moves the client's parameters out of the settings that go to the server.
func takeClientParameters(settings map[string]string, getenv func(string) string) clientParameters {
	parameters := make(clientParameters)
	for keyword, variable := range clientKeywords {
		parameters[keyword] = cmp.Or(settings[keyword], getenv(variable))
		delete(settings, keyword)
	}
	return parameters
}

// parseAddress reads an address as libpq would.
func parseAddress(a address, isPrivate bool) (*pgx.ConnConfig, error) {
	config, err := pgx.ParseConfig(string(a))
	if err != nil {
		return nil, explainBadAddress(err)
	}
	getenv := os.Getenv
	if isPrivate { // the variables are meant for some other server
		getenv = func(string) string { return "" }
	}
	parameters := takeClientParameters(config.RuntimeParams, getenv)
	if hostaddr := parameters["hostaddr"]; hostaddr != "" {
		if err := checkHostAddresses(hostaddr); err != nil {
			return nil, err
		}
		if isSocket(config.Host) { // there is no host name, so the address serves as one
			return parseAddress(a.with("host", hostaddr), isPrivate)
		}
	}
	return config, parameters.applyTo(&config.Config)
}

func isSocket(host string) bool { return strings.HasPrefix(host, "/") }

func (p clientParameters) applyTo(config *pgconn.Config) error {
	config.RuntimeParams["application_name"] =
		cmp.Or(config.RuntimeParams["application_name"], p["fallback_application_name"], "eodmtm")
	return cmp.Or(
		p.refuseUnsupported(config),
		p.limitTLSVersions(config),
		p.useHostAddresses(config),
		p.tuneTCP(config),
	)
}

// routes returns each host and way of encryption that a connection may try, in order.
func routes(config *pgconn.Config) []*pgconn.FallbackConfig {
	first := &pgconn.FallbackConfig{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}
	return append([]*pgconn.FallbackConfig{first}, config.Fallbacks...)
}

func (p clientParameters) refuseUnsupported(config *pgconn.Config) error {
	var mayUseTLS, mayUseSocket, maySendPlainText bool
	for _, route := range routes(config) {
		mayUseTLS = mayUseTLS || route.TLSConfig != nil
		mayUseSocket = mayUseSocket || isSocket(route.Host)
		maySendPlainText = maySendPlainText || route.TLSConfig == nil && !isSocket(route.Host)
	}
	const noRevocation = "eodmtm cannot check for revoked certificates; " +
		"leave it out if you can do without that, or connect through a local proxy that checks"
	for _, refusal := range []struct {
		keyword string
		applies bool
		reason  string
	}{
		{"gssencmode", !slices.Contains([]string{"", "disable", "prefer"}, p["gssencmode"]),
			"eodmtm has no GSSAPI encryption; write gssencmode=disable, and encrypt with sslmode=verify-full"},
		{"sslcrl", p["sslcrl"] != "" && mayUseTLS, noRevocation},
		{"sslcrldir", p["sslcrldir"] != "" && mayUseTLS, noRevocation},
		{"requiressl", p["requiressl"] == "1" && maySendPlainText, "write sslmode=require instead"},
		{"requirepeer", p["requirepeer"] != "" && mayUseSocket,
			"eodmtm cannot check who owns a socket; leave it out, and keep the socket where others cannot write"},
	} {
		if refusal.applies {
			return fmt.Errorf("%s (in --db or %s) is refused, since ignoring it would weaken security: %s",
				refusal.keyword, clientKeywords[refusal.keyword], refusal.reason)
		}
	}
	return nil
}

// tlsVersions has the zero that stands for Go's default, which is TLS 1.2 to the latest.
var tlsVersions = map[string]uint16{
	"":        0,
	"tlsv1":   tls.VersionTLS10,
	"tlsv1.1": tls.VersionTLS11,
	"tlsv1.2": tls.VersionTLS12,
	"tlsv1.3": tls.VersionTLS13,
}

func (p clientParameters) limitTLSVersions(config *pgconn.Config) error {
	lowest, isLowestKnown := tlsVersions[strings.ToLower(p["ssl_min_protocol_version"])]
	highest, isHighestKnown := tlsVersions[strings.ToLower(p["ssl_max_protocol_version"])]
	if !isLowestKnown || !isHighestKnown {
		return errors.New("ssl_min_protocol_version or ssl_max_protocol_version is not a version of TLS; " +
			"write TLSv1.2 or TLSv1.3")
	}
	for _, route := range routes(config) {
		if route.TLSConfig != nil {
			route.TLSConfig.MinVersion = lowest
			route.TLSConfig.MaxVersion = highest
		}
	}
	return nil
}

var errBadHostAddress = errors.New("hostaddr (in --db or PGHOSTADDR) is not a numeric address for each host; " +
	"write one such as 192.0.2.1, or leave it out")

func checkHostAddresses(list string) error {
	for item := range strings.SplitSeq(list, ",") {
		if _, err := netip.ParseAddr(item); err != nil && (item != "" || strings.Trim(list, ",") == "") {
			return errBadHostAddress
		}
	}
	return nil
}

// useHostAddresses connects to hostaddr instead of looking the host up. The name still serves TLS and .pgpass.
func (p clientParameters) useHostAddresses(config *pgconn.Config) error {
	if p["hostaddr"] == "" {
		return nil
	}
	addresses := strings.Split(p["hostaddr"], ",")
	servers := slices.CompactFunc(routes(config), func(a, b *pgconn.FallbackConfig) bool {
		return a.Host == b.Host && a.Port == b.Port
	})
	if len(servers) != len(addresses) {
		return errBadHostAddress
	}
	byHost := make(map[string][]string)
	for i, server := range servers {
		if addresses[i] != "" {
			byHost[server.Host] = append(byHost[server.Host], addresses[i])
		}
	}
	lookUp := config.LookupFunc
	config.LookupFunc = func(ctx context.Context, host string) ([]string, error) {
		if known := byHost[host]; known != nil {
			return known, nil
		}
		return lookUp(ctx, host)
	}
	return nil
}

// afterDial has each new connection adjusted before it is used.
func afterDial(config *pgconn.Config, adjust func(net.Conn)) {
	dial := config.DialFunc
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		if err == nil {
			adjust(conn)
		}
		return conn, err
	}
}
