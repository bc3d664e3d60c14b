package cluster

import (
	"bytes"
	"cmp"
	"context"
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"time"

	"example.com/ambit/directory/store"
)

const maxApplicationBytes = 4 << 10

const errBadToken RefusalError = "the token is unknown, used or expired: make another with ambit cluster token"

// application is a request to join.
type application struct {
	Seat
	Secret string            `json:"secret"`
	Key    ed25519.PublicKey `json:"key"`
}

// admission is the answer to it. A backup of the store follows at once.
type admission struct {
	Certificate []byte  `json:"certificate"`
	Authority   keyPair `json:"authority"`
	KeyFile     []byte  `json:"keyFile"`
}

func (n *Node) serveJoin(w http.ResponseWriter, r *http.Request) {
	var a application
	w.Header().Set("Connection", "close")
	// Anyone may get this far. The server lifts the deadline once the body has been read.
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(peerTimeout))
	request, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxApplicationBytes))
	if err != nil || json.Unmarshal(request, &a) != nil || len(a.Key) != ed25519.PublicKeySize {
		fail(w, RefusalError("the request to join is malformed"))
		return
	}
	header, err := n.admit(r.Context(), a)
	if err != nil {
		fail(w, err)
		return
	}
	v, err := n.store.View()
	if err != nil {
		fail(w, err)
		return
	}
	defer v.Release()
	_, _ = w.Write(header) // a failure shows next
	if err := v.WriteCopy(w); err != nil {
		n.cfg.Logger.Warn("a node that joins did not get its copy", "node", a.Name, "error", err)
	}
}

// admit spends a token, lists the node, and returns its admission.
func (n *Node) admit(ctx context.Context, a application) (header []byte, err error) {
	if err := cmp.Or(a.check(), n.Leading()); err != nil {
		return nil, err
	}
	defer n.loadRoster()
	err = n.store.Update(ctx, func(tx *store.Tx) (err error) {
		name, reply := fingerprint([]byte(a.Secret)), admission{Authority: n.Authority}
		if expires, ok := invitations.Get(&tx.View, name); !ok || time.Now().After(expires) {
			return errBadToken
		}
		invitations.Delete(tx, name)
		if reply.KeyFile, err = os.ReadFile(n.cfg.KeyFile); err != nil {
			return fmt.Errorf("the leader's key of the authenticators' secrets: %w", err)
		}
		if reply.Certificate, err = n.Authority.issue(a.Name, a.Key); err != nil {
			return err
		}
		if header, err = json.Marshal(reply); err != nil {
			return err
		}
		return editRoster(tx, func(r *roster) error {
			if i := slices.IndexFunc(r.Members, func(m member) bool { return m.Name == a.Name || m.Address == a.Address }); i >= 0 {
				return RefusalError(fmt.Sprintf("the cluster has a node %s at %s: choose another name and address, or remove that one",
					r.Members[i].Name, r.Members[i].Address))
			}
			r.Members = append(r.Members, member{a.Name, a.Address, fingerprint(reply.Certificate)})
			return n.cfg.Audit(tx, "cluster-join", "the node "+a.Name+" at "+a.Address)
		})
	})
	return header, err
}

// Join fills an empty store with a cluster's data, writes the cluster's key
// file, and makes the data directory a node. It gets its vote once it is served.
func Join(ctx context.Context, data string, s *store.Store, seat Seat, tokenText, keyFile string) (Seat, error) {
	t, err := parseJoinToken(tokenText)
	if err != nil {
		return seat, err
	}
	if seat, err = seat.withDefaults(); err != nil {
		return seat, err
	}
	public, private := newKey()
	body, err := t.apply(ctx, application{seat, t.Secret, public})
	if err != nil {
		return seat, err
	}
	defer body.Close()
	var a admission
	decoder := json.NewDecoder(body)
	if err = decoder.Decode(&a); err == nil {
		err = errors.Join(keepKey(keyFile, a.KeyFile), s.Restore(io.MultiReader(decoder.Buffered(), body)))
	}
	if err == nil {
		err = (&identity{Seat: seat, Own: keyPair{a.Certificate, private}, Authority: a.Authority, folder: folderOf(data)}).save()
	}
	if err != nil {
		return seat, fmt.Errorf("%w; the cluster lists %s already, so remove it there before joining again", err, seat.Name)
	}
	return seat, nil
}

func keepKey(path string, key []byte) error {
	present, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return writeFile(path, key)
	case err == nil && !bytes.EqualFold(bytes.TrimSpace(present), bytes.TrimSpace(key)):
		return fmt.Errorf("%s holds another key than the cluster's", path)
	}
	return err
}

// apply tries the token's members until it finds the leader.
func (t joinToken) apply(ctx context.Context, a application) (io.ReadCloser, error) {
	request, err := json.Marshal(a)
	if err != nil {
		return nil, err
	}
	client, err := t.client()
	if err != nil {
		return nil, err
	}
	failures := []error{errors.New("no node of the token leads the cluster now: try again, or make a new token")}
	for _, m := range t.Members {
		reply, err := post(ctx, client, m.Address, pathJoin, request)
		if err == nil {
			return reply.Body, nil
		} else if errors.As(err, new(RefusalError)) {
			return nil, err
		}
		failures = append(failures, fmt.Errorf("%s: %w", m.Name, plainly(err)))
	}
	return nil, errors.Join(failures...)
}

func (t joinToken) client() (*http.Client, error) {
	authority, err := x509.ParseCertificate(t.Authority)
	if err != nil {
		return nil, RefusalError("the token is damaged")
	}
	config := &tls.Config{MinVersion: tls.VersionTLS13, ServerName: serverName, RootCAs: x509.NewCertPool()}
	config.RootCAs.AddCert(authority)
	config.VerifyConnection = func(state tls.ConnectionState) error {
		if !(&roster{Members: t.Members}).admits(peerOf(state)) {
			return errNoMember
		}
		return nil
	}
	return &http.Client{Transport: &http.Transport{
		TLSClientConfig: config, DialContext: (&net.Dialer{Timeout: peerTimeout}).DialContext,
		TLSHandshakeTimeout: peerTimeout, ResponseHeaderTimeout: time.Minute, DisableKeepAlives: true,
	}}, nil
}

// plainly drops the URL from the error of a call, since no user has chosen it.
func plainly(err error) error {
	if e, ok := errors.AsType[*url.Error](err); ok {
		return e.Err
	}
	return err
}
