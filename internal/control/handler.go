package control

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"example.com/ambit/internal/api"
)

// Prefix is the path that the socket's own routes lie under.
const Prefix = "/control"

// JSON makes a handler of a function. A request with no body gives it the zero
// value. Its error reaches the client in full, since that owns the files.
func JSON[Request, Reply any](answer func(context.Context, Request) (Reply, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var request Request
		if err := json.NewDecoder(r.Body).Decode(&request); err != nil && !errors.Is(err, io.EOF) {
			fail(w, err)
			return
		}
		reply, err := answer(r.Context(), request)
		if err != nil {
			fail(w, err)
			return
		}
		_ = json.NewEncoder(w).Encode(reply) // fails only when the client has gone
	})
}

// Stream makes a handler of a function that writes a file. If that fails
// midway, the reply is cut off, so that the client cannot take it for whole.
func Stream(write func(context.Context, io.Writer) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		out := &watchedWriter{to: w}
		switch err := write(r.Context(), out); {
		case err == nil:
		case out.begun:
			panic(http.ErrAbortHandler)
		default:
			fail(w, err)
		}
	})
}

type watchedWriter struct {
	to    io.Writer
	begun bool
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	w.begun = true
	return w.to.Write(p)
}

func fail(w http.ResponseWriter, err error) {
	w.WriteHeader(http.StatusInternalServerError)
	_ = json.NewEncoder(w).Encode(api.ErrorReply{Error: &api.Error{Code: "failed", Message: err.Error()}})
}
