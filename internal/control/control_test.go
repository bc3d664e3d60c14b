package control_test

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/ambit/internal/apiclient"
	"example.com/ambit/internal/control"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantNoServer(t *testing.T, data string) {
	t.Helper()
	if _, err := control.Dial(t.Context(), data); !errors.Is(err, control.ErrNoServer) {
		t.Errorf("got %v, want %v", err, control.ErrNoServer)
	}
}

func TestSocketIsPrivateAtAnyPath(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, data := range []string{"short", "@odd", strings.Repeat("long", 50)} {
		must(t, os.Mkdir(data, 0o755))
		wantNoServer(t, data)
		l, err := control.Listen(data)
		must(t, err)
		folder, err := os.Stat(filepath.Join(data, "control"))
		must(t, err)
		if _, err := os.Stat(filepath.Join(data, "control", "socket")); err != nil || folder.Mode().Perm() != 0o700 {
			t.Errorf("%s: the folder has mode %v, the socket: %v", data, folder.Mode(), err)
		}
		conn, err := control.Dial(t.Context(), data)
		must(t, err)
		must(t, errors.Join(conn.Close(), l.Close()))
		if left, _ := os.ReadDir(data); len(left) > 0 {
			t.Errorf("%s: left behind: %v", data, left)
		}
	}
}

func TestStaleSocketIsReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Mkdir("control", 0o755))
	stale, err := net.ListenUnix("unix", &net.UnixAddr{Name: "control/socket"})
	must(t, err)
	stale.SetUnlinkOnClose(false)
	must(t, stale.Close())
	wantNoServer(t, ".")

	l, err := control.Listen(".")
	must(t, err)
	defer l.Close()
	conn, err := control.Dial(t.Context(), ".")
	must(t, err)
	conn.Close()
}

func TestFailuresReachTheClient(t *testing.T) {
	data, mux := t.TempDir(), http.NewServeMux()
	mux.Handle("POST /control/halve", control.JSON(func(_ context.Context, n int) (int, error) {
		if n%2 != 0 {
			return 0, errors.New("odd")
		}
		return n / 2, nil
	}))
	mux.Handle("GET /control/early", control.Stream(func(context.Context, io.Writer) error { return errors.New("early") }))
	mux.Handle("GET /control/late", control.Stream(func(_ context.Context, w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<16))
		return errors.Join(err, errors.New("late"))
	}))
	l, err := control.Listen(data)
	must(t, err)
	server := &http.Server{Handler: mux}
	go func() { _ = server.Serve(l) }()
	defer server.Close()
	client, err := apiclient.ForOwner(t.Context(), data)
	must(t, err)

	var half int
	if err := client.Control(t.Context(), "/halve", 8, &half); err != nil || half != 4 {
		t.Errorf("got %d, %v, want 4", half, err)
	}
	if err := client.Control(t.Context(), "/halve", 7, &half); err == nil || err.Error() != "odd" {
		t.Errorf("got %v, want odd", err)
	}
	if _, err := client.Download(t.Context(), "/early"); err == nil || err.Error() != "early" {
		t.Errorf("got %v, want early", err)
	}
	body, err := client.Download(t.Context(), "/late")
	must(t, err)
	defer body.Close()
	if _, err := io.ReadAll(body); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("half a file ended with %v", err)
	}
}
