package ldapserver

import (
	"context"
	"io"
	"net"
	"strings"
	"sync"
	"testing"

	"github.com/hashicorp/go-hclog"
	"github.com/jimlambrt/gldap"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/ber"
)

// oneEntry is a Directory that agrees to everything at no cost.
type oneEntry struct{}

var theEntry = numberedEntry(40)

func (oneEntry) Search(_ context.Context, _ *directory.Caller, _ directory.SearchRequest, emit func(*directory.Entry) error) (*directory.Cursor, error) {
	return nil, emit(theEntry)
}

func (oneEntry) Bind(context.Context, directory.BindRequest) (*directory.Caller, error) {
	return new(directory.Caller), nil
}

func (oneEntry) WhoAmI(context.Context, *directory.Caller) (directory.Identity, error) {
	return directory.Identity{}, nil
}

func (oneEntry) Compare(context.Context, *directory.Caller, directory.CompareRequest) (bool, error) {
	return true, nil
}

func (oneEntry) SetPassword(context.Context, *directory.Caller, directory.PasswordRequest) (string, error) {
	return "generated", nil
}
func (oneEntry) Add(context.Context, *directory.Caller, directory.AddRequest) error       { return nil }
func (oneEntry) Modify(context.Context, *directory.Caller, directory.ModifyRequest) error { return nil }
func (oneEntry) Delete(context.Context, *directory.Caller, directory.DeleteRequest) error { return nil }
func (oneEntry) Rename(context.Context, *directory.Caller, directory.RenameRequest) error { return nil }

var lookup = msg(7, searchOp("dc=emea,dc=example,dc=com",
	el(0xa0, el(0xa3, str("objectClass"), str("person")), el(0xa3, str("uid"), str("user012345"))), str("cn"), str("mail"), str("uid")))

// BenchmarkSearchDecoding compares the two ways from a search's bytes to a request with a filter tree.
func BenchmarkSearchDecoding(b *testing.B) {
	b.Run("front", func(b *testing.B) {
		s, err := New(oneEntry{}, Config{})
		must(b, err)
		c, content := &call{server: s}, []byte(lookup[2:])
		for b.Loop() {
			c.message, _ = decodeMessage(string(content))
			if _, err := c.decodeSearch(new(directory.SearchRequest)); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("gldap", func(b *testing.B) {
		var handled sync.WaitGroup
		handled.Add(b.N)
		mux, err := gldap.NewMux()
		must(b, err)
		must(b, mux.Search(func(_ *gldap.ResponseWriter, r *gldap.Request) {
			defer handled.Done()
			m, _ := r.GetSearchMessage()
			if _, err := filter.Parse(m.Filter); err != nil {
				b.Error(err)
			}
		}))
		conn := &script{input: strings.NewReader(strings.Repeat(lookup, b.N))}
		b.ResetTimer()
		must(b, (&router{mux: mux, logger: hclog.NewNullLogger()}).loop(conn))
		handled.Wait()
	})
}

// BenchmarkLookup is a round trip over loopback, with a directory that costs nothing.
func BenchmarkLookup(b *testing.B) {
	s, err := New(oneEntry{}, Config{})
	must(b, err)
	conn, err := net.Dial("tcp", listen(b, s, s.Serve))
	must(b, err)
	request := []byte(lookup)
	answer := new(reply).append(appendEntry(nil, 7, theEntry), 7, tagSearchDone)
	for b.Loop() {
		_, _ = conn.Write(request)
		if _, err := io.ReadFull(conn, answer); err != nil || answer[0] != ber.Sequence {
			b.Fatal(err)
		}
	}
	must(b, conn.Close())
}
