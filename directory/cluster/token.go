package cluster

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"example.com/ambit/directory/store"
)

const (
	tokenPrefix      = "ambit-join-"
	maxTokenLifetime = 7 * 24 * time.Hour
)

// joinToken lets one node join. It names the authority and the members, so the node knows whom it tells the secret.
type joinToken struct {
	Secret    string   `json:"secret"`
	Authority []byte   `json:"authority"`
	Members   []member `json:"members"`
}

// IsToken reports whether a text is meant as a token.
func IsToken(text string) bool { return strings.HasPrefix(text, tokenPrefix) }

func parseJoinToken(text string) (t joinToken, err error) {
	encoded, ok := strings.CutPrefix(strings.TrimSpace(text), tokenPrefix)
	plain, err := base64.RawURLEncoding.DecodeString(encoded)
	if !ok || err != nil || json.Unmarshal(plain, &t) != nil || len(t.Members) == 0 {
		return t, RefusalError("that is not a whole token from ambit cluster token")
	}
	return t, nil
}

// Invite returns a token with which one node can join, within its lifetime.
func (n *Node) Invite(ctx context.Context, lifetime time.Duration) (string, error) {
	request := []byte(lifetime.String())
	if n.Leading() == nil {
		text, err := n.serveInvite(ctx, request)
		return string(text), err
	}
	text, _, err := n.callLeader(ctx, pathInvite, request)
	return string(text), err
}

func (n *Node) serveInvite(ctx context.Context, request []byte) ([]byte, error) {
	lifetime, err := time.ParseDuration(string(request))
	if err != nil || lifetime <= 0 || lifetime > maxTokenLifetime {
		return nil, RefusalError(fmt.Sprintf("a token lasts for more than no time, and at most %.0fh", maxTokenLifetime.Hours()))
	}
	t, now := joinToken{Secret: rand.Text(), Authority: n.Authority.Certificate, Members: n.roster.Load().Members}, time.Now()
	err = n.store.Update(ctx, func(tx *store.Tx) error {
		dropInvitations(tx, now.After)
		invitations.Put(tx, fingerprint([]byte(t.Secret)), now.Add(lifetime))
		return n.cfg.Audit(tx, "cluster-token", "for one node, within "+lifetime.String())
	})
	if err != nil {
		return nil, err
	}
	plain, err := json.Marshal(t)
	return base64.RawURLEncoding.AppendEncode([]byte(tokenPrefix), plain), err
}
