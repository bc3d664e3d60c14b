package console

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"example.com/ambit/internal/certificate"
	"example.com/ambit/internal/demo"
	"example.com/ambit/internal/rig"
)

// patience bounds every wait. It is reached only by a test that fails.
const patience = 60 * time.Second

const upstreamConfig = `upstreams:
  - domain: corp
    urls: [ldaps://%s]
    ca_file: %s
    base_dn: dc=master,%s
    bind_dn: %s
    bind_password_file: %s
`

// shared is what the tests have in common.
var shared struct {
	url      string
	binary   string
	browser  context.Context
	cleanups []func() error
}

func TestMain(m *testing.M) {
	code := m.Run()
	for i := len(shared.cleanups) - 1; i >= 0; i-- {
		if err := shared.cleanups[i](); err != nil {
			fmt.Fprintln(os.Stderr, err)
			code = 1
		}
	}
	os.Exit(code)
}

func atExit(f func() error) { shared.cleanups = append(shared.cleanups, f) }

var start = sync.OnceValue(func() error {
	dir, err := os.MkdirTemp("", "ambit-console-")
	if err != nil {
		return err
	}
	atExit(func() error { return os.RemoveAll(dir) })
	return errors.Join(startServer(dir), startBrowser(dir))
})

func setUp(t *testing.T) {
	t.Helper()
	rig.Require(t, "chromium")
	if err := start(); err != nil {
		t.Fatal(err)
	}
}

func startServer(dir string) error {
	binary, err := rig.Build(context.Background(), dir, rig.TestBuildFlags()...)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	defer cancel()
	config, err := startUpstream(ctx, binary, dir)
	if err != nil {
		return err
	}
	server, err := rig.StartAmbit(ctx, binary, "--demo", "--config", config)
	if err != nil {
		return err
	}
	atExit(server.Stop)
	shared.url, shared.binary = "http://"+server.HTTP+"/", binary
	return nil
}

// startUpstream runs a second Ambit, and returns a configuration file that makes it back the domain corp.
func startUpstream(ctx context.Context, binary, dir string) (string, error) {
	data, secret, config := filepath.Join(dir, "upstream"), filepath.Join(dir, "secret"), filepath.Join(dir, "ambit.yaml")
	if err := rig.InitAmbit(ctx, binary, data, demo.Password); err != nil {
		return "", err
	}
	upstream, err := rig.StartAmbit(ctx, binary, "--data", data)
	if err != nil {
		return "", err
	}
	atExit(upstream.Stop)
	ca := certificate.SelfSignedFile(filepath.Join(data, "tls"))
	text := fmt.Appendf(nil, upstreamConfig, upstream.LDAPS, ca, rig.Suffix, rig.FirstAdministrator, secret)
	return config, errors.Join(os.WriteFile(secret, []byte(demo.Password), 0o600), os.WriteFile(config, text, 0o600))
}

func startBrowser(dir string) error {
	program, err := rig.Program("chromium")
	if err != nil {
		return err
	}
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(program), chromedp.UserDataDir(filepath.Join(dir, "profile"))}
	for flag := range strings.FieldsSeq(`headless disable-gpu disable-quic no-first-run
		disable-background-networking disable-component-update disable-sync`) {
		options = append(options, chromedp.Flag(flag, true))
	}
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	allocator, free := chromedp.NewExecAllocator(context.Background(), options...)
	shared.browser, _ = chromedp.NewContext(allocator)
	atExit(func() error {
		defer free()
		return chromedp.Cancel(shared.browser)
	})
	return chromedp.Do(shared.browser)
}
