package rig

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
)

const anyPort = "127.0.0.1:0"

// slapdConfig uses the paths of Debian's package.
const slapdConfig = `include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
include /etc/ldap/schema/nis.schema
modulepath /usr/lib/ldap
moduleload back_mdb
pidfile %q
loglevel 0
sizelimit unlimited
%s

database mdb
maxsize 17179869184
directory %q
suffix %q
rootdn %q
rootpw %q
%s
`

// SlapdOptions are the parts of slapd.conf that differ between uses.
type SlapdOptions struct {
	Password string // of the rootdn, which is FirstAdministrator
	Global   string // directives before the database, such as schema
	Database string // directives of the database, such as indexes and ACLs
}

// Slapd is a configured slapd with one mdb database, synced as by default.
type Slapd struct {
	*Process        // nil until Start
	LDAP     string // host:port, after Start

	program, config, pidFile string
}

// Program finds a program in PATH or in /usr/sbin, where Debian keeps slapd.
func Program(name string) (string, error) {
	if path, err := exec.LookPath(filepath.Join("/usr/sbin", name)); err == nil {
		return path, nil
	}
	return exec.LookPath(name)
}

// NewSlapd writes a configuration into dir, and keeps any database that is there.
func NewSlapd(dir string, opts SlapdOptions) (*Slapd, error) {
	program, err := Program("slapd")
	if err != nil {
		return nil, fmt.Errorf("install Debian's slapd package: %w", err)
	}
	s := &Slapd{program: program, config: filepath.Join(dir, "slapd.conf"), pidFile: filepath.Join(dir, "slapd.pid")}
	data := filepath.Join(dir, "mdb")
	if err := os.MkdirAll(data, 0o700); err != nil {
		return nil, err
	}
	text := fmt.Sprintf(slapdConfig, s.pidFile, opts.Global, data, Suffix, FirstAdministrator, opts.Password, opts.Database)
	return s, os.WriteFile(s.config, []byte(text), 0o600)
}

// Load runs slapadd -q on the LDIF. Call it before Start.
func (s *Slapd) Load(ctx context.Context, ldif io.Reader) error {
	cmd := exec.CommandContext(ctx, s.program, "-T", "add", "-q", "-f", s.config)
	cmd.Stdin = ldif
	_, err := run(cmd)
	return err
}

// Version is the release of OpenLDAP, such as "2.5.13+dfsg-5".
func (s *Slapd) Version(ctx context.Context) (string, error) {
	out, err := run(exec.CommandContext(ctx, s.program, "-VV"))
	if err != nil {
		return "", err
	}
	match := regexp.MustCompile(`slapd (\S+)`).FindStringSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("slapd -VV names no version: %q", out)
	}
	return match[1], nil
}

// Start runs slapd and returns when it accepts connections. The context bounds only the wait.
func (s *Slapd) Start(ctx context.Context) (err error) {
	// slapd cannot pick its own port, and another process may take the one picked for it.
	for range 3 {
		if s.LDAP, err = freeAddress(); err != nil {
			break
		}
		if err = s.startOnce(ctx); err == nil || ctx.Err() != nil {
			break
		}
	}
	return err
}

// Restart ends all connections, and serves again at the same address.
func (s *Slapd) Restart(ctx context.Context) error {
	s.Kill()
	return s.startOnce(ctx)
}

func (s *Slapd) startOnce(ctx context.Context) (err error) {
	if err := os.Remove(s.pidFile); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	// Any -d keeps slapd in the foreground; "none" still prints fatal errors.
	if s.Process, err = start(exec.Command(s.program, "-d", "none", "-f", s.config, "-h", "ldap://"+s.LDAP)); err != nil {
		return err
	}
	if err = s.Await(ctx, s.accepts); err != nil {
		s.Kill()
	}
	return err
}

func (s *Slapd) accepts() bool {
	// slapd writes this file once it owns the port, so whoever answers is slapd.
	if _, err := os.Stat(s.pidFile); err != nil {
		return false
	}
	conn, err := net.Dial("tcp", s.LDAP)
	return err == nil && conn.Close() == nil
}

func freeAddress() (string, error) {
	l, err := net.Listen("tcp", anyPort)
	if err != nil {
		return "", err
	}
	return l.Addr().String(), l.Close()
}
