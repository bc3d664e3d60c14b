package main

import (
	"errors"
	"log/slog"
	"net"
	"net/http"
	"testing"
)

func TestOneFailureStopsEveryService(t *testing.T) {
	log := slog.New(slog.DiscardHandler)
	broken := errors.New("broken")
	healthy := httpService("healthy", "127.0.0.1:0", http.NotFoundHandler(), log)
	failing := httpService("failing", "127.0.0.1:0", http.NotFoundHandler(), log)
	failing.serve = func(net.Listener) error { return broken }

	all := services{healthy, failing}
	defer all.close()
	if err := all.listen(log); err != nil {
		t.Fatal(err)
	}
	if err := all.serve(t.Context(), log); !errors.Is(err, broken) {
		t.Errorf("got %v, want the failure", err)
	}
	if _, err := healthy.listener.Accept(); !errors.Is(err, net.ErrClosed) {
		t.Errorf("the other listener: %v, want it closed", err)
	}
}
