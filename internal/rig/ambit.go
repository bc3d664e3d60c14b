package rig

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// FirstAdministrator is the account that ambit init makes. It is slapd's rootdn too.
const FirstAdministrator = "uid=admin,dc=master," + Suffix

// Build compiles the ambit command into dir, with flags for go build, and
// returns its path. The working directory must be inside the module.
func Build(ctx context.Context, dir string, flags ...string) (string, error) {
	binary := filepath.Join(dir, "ambit")
	args := slices.Concat([]string{"build", "-o", binary}, flags, []string{"example.com/ambit/cmd/ambit"})
	_, err := run(exec.CommandContext(ctx, "go", args...))
	return binary, err
}

// AmbitCommand prepares a run of the binary that no AMBIT_* variable of the
// caller's environment can influence.
func AmbitCommand(ctx context.Context, binary string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "AMBIT_") })
	return cmd
}

// InitAmbit makes a store in data whose first administrator has the password.
func InitAmbit(ctx context.Context, binary, data, password string, flags ...string) error {
	dir, err := os.MkdirTemp("", "ambit-password-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	file := filepath.Join(dir, "password")
	if err := os.WriteFile(file, []byte(password), 0o600); err != nil {
		return err
	}
	args := append([]string{"init", "--data", data, "--suffix", Suffix, "--password-file", file}, flags...)
	_, err = run(AmbitCommand(ctx, binary, args...))
	return err
}

// Ambit is a running ambit serve. Each address is host:port.
type Ambit struct {
	*Process
	LDAP, LDAPS, HTTP, Metrics string
}

var listening = regexp.MustCompile(`msg=listening service=(\w+) address=(\S+)`)

// StartAmbit runs ambit serve with the flags, and returns when it is ready.
// The context bounds only the wait.
func StartAmbit(ctx context.Context, binary string, flags ...string) (*Ambit, error) {
	args := append([]string{"serve", "--ldap", anyPort, "--ldaps", anyPort, "--http", anyPort, "--metrics", anyPort}, flags...)
	p, err := start(AmbitCommand(context.WithoutCancel(ctx), binary, args...))
	if err != nil {
		return nil, err
	}
	if err := p.Await(ctx, func() bool { return strings.Contains(p.Log(), "msg=ready") }); err != nil {
		p.Kill()
		return nil, err
	}
	addresses := map[string]string{}
	for _, match := range listening.FindAllStringSubmatch(p.Log(), -1) {
		addresses[match[1]] = match[2]
	}
	return &Ambit{Process: p, LDAP: addresses["ldap"], LDAPS: addresses["ldaps"], HTTP: addresses["http"], Metrics: addresses["metrics"]}, nil
}
