package rig

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// The domain that samba-ad.sh makes. Every account in it has the one password.
const (
	SambaBase          = "DC=corp,DC=example,DC=com"
	SambaLookup        = "CN=lookup,CN=Users," + SambaBase
	SambaAdministrator = `CORP\Administrator`
	SambaPassword      = "Test-Passw0rd"
)

//go:embed samba-ad.sh
var sambaScript string

// Samba is an Active Directory domain controller. Its ports are fixed, so it has a loopback address of its own.
type Samba struct {
	*Process
	IP     string
	CAFile string

	dir string
}

// StartSamba provisions, starts and seeds a domain, which takes some ten seconds, and ends it with the test.
func StartSamba(t testing.TB) *Samba {
	t.Helper()
	for _, program := range []string{"samba", "samba-tool", "ldapadd", "openssl"} {
		Require(t, program)
	}
	if os.Geteuid() != 0 && os.Getenv("CI") == "" {
		t.Skip("Samba needs root")
	} else if os.Geteuid() != 0 {
		t.Fatal("Samba needs root, and CI must run every test")
	}
	s := newSamba(t)
	if err := s.create(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s
}

// Clone starts a second controller of the domain, which stays as the first is now: it never hears of a later change.
func (s *Samba) Clone(t testing.TB) *Samba {
	t.Helper()
	clone := newSamba(t)
	_, err := run(exec.CommandContext(t.Context(), "cp", "-a", s.dir+"/.", clone.dir))
	if err == nil {
		err = clone.script(t.Context(), "readdress")
	}
	if err == nil {
		err = clone.Start(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return clone
}

// Tool runs samba-tool on the controller's files.
func (s *Samba) Tool(ctx context.Context, args ...string) error {
	_, err := run(exec.CommandContext(ctx, "samba-tool", append(args, "-s", filepath.Join(s.dir, "etc", "smb.conf"))...))
	return err
}

func newSamba(t testing.TB) *Samba {
	t.Helper()
	// Samba's Unix sockets need a shorter path than t.TempDir gives.
	dir, err := os.MkdirTemp("", "samba")
	if err != nil {
		t.Fatal(err)
	}
	s := &Samba{dir: dir, CAFile: filepath.Join(dir, "tls", "ca.pem")}
	t.Cleanup(func() {
		if s.Process != nil {
			s.Kill()
		}
		os.RemoveAll(dir)
	})
	if s.IP, err = freeLoopback(); err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *Samba) create(ctx context.Context) error {
	if err := s.script(ctx, "provision"); err != nil {
		return err
	}
	if err := s.Start(ctx); err != nil {
		return err
	}
	return s.script(ctx, "seed")
}

func (s *Samba) script(ctx context.Context, step string) error {
	out, err := exec.CommandContext(ctx, "bash", "-c", sambaScript, "samba-ad.sh", step, s.dir, s.IP).CombinedOutput()
	if err != nil {
		return fmt.Errorf("samba-ad.sh %s: %w\n%s", step, err, out)
	}
	return nil
}

// Start runs the server again after Kill, and returns when it accepts connections.
func (s *Samba) Start(ctx context.Context) error {
	program, err := Program("samba")
	if err != nil {
		return err
	}
	// Samba opens this socket once it holds its TCP ports, and exits if one of them is taken.
	socket := filepath.Join(s.dir, "private", "ldapi")
	if err := os.Remove(socket); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	s.Process, err = start(exec.Command(program, "-s", filepath.Join(s.dir, "etc", "smb.conf"), "-l", s.dir, "-F", "-M", "single"))
	if err != nil {
		return err
	}
	return s.Await(ctx, func() bool {
		_, err := os.Stat(socket)
		return err == nil
	})
}

func freeLoopback() (ip string, err error) {
	for range 10 {
		ip = fmt.Sprintf("127.%d.%d.%d", 1+rand.IntN(254), 1+rand.IntN(254), 1+rand.IntN(254))
		var l net.Listener
		if l, err = net.Listen("tcp", net.JoinHostPort(ip, "636")); err == nil {
			return ip, l.Close()
		}
	}
	return "", err
}
