// Package api holds the JSON bodies of the HTTP API, for the server and the
// commands' client alike. httpserver/openapi.yaml describes them for others.
package api

// Prefix is the path that every route lies under.
const Prefix = "/api/v1"

// Credential is part of every request body. The Authorization header beats it.
type Credential struct {
	SessionID string `json:"sessionID,omitempty"`
}

// ErrorReply is the body of every refusal.
type ErrorReply struct {
	Error *Error `json:"error"`
}

// Error is a refusal. Its text is safe to show to the caller.
type Error struct {
	Status    int    `json:"-"`
	Code      string `json:"code"`
	Message   string `json:"message"`
	Rule      string `json:"rule,omitempty"`
	Reason    string `json:"reason,omitempty"`
	MatchedDN string `json:"matchedDN,omitempty"`
	LDAPCode  int    `json:"ldapCode,omitempty"`
}

func (e *Error) Error() string { return e.Message }

// Logon begins a session.
type Logon struct {
	Name     string `json:"name"`
	Password string `json:"password"`
	Cookie   bool   `json:"cookie,omitempty"` // keep the token from the page's scripts
}

// Identity is an account with its effective rights.
type Identity struct {
	DN         string   `json:"dn"`
	Role       string   `json:"role"`
	Level      int      `json:"level"`
	Privileges []string `json:"privileges"`
	Scope      []string `json:"scope"`
}

// SetPassword sets a password or replaces a key. An absent field asks for
// something else than an empty one, which is refused.
type SetPassword struct {
	Credential
	Account    *string `json:"account,omitempty"`
	Old        *string `json:"old,omitempty"`
	New        *string `json:"new,omitempty"`
	MustChange bool    `json:"mustChange,omitempty"`
}

// Secret holds a password or key, if the server generated one.
type Secret struct {
	Generated string `json:"generated,omitempty"`
}

// ChangePassword changes one's own password without a session.
type ChangePassword struct {
	Name string `json:"name"`
	Old  string `json:"old"`
	New  string `json:"new"`
}

// SessionSettings are the limits of interactive sessions, with durations such as "15m".
type SessionSettings struct {
	Credential
	MaxConcurrent int    `json:"maxConcurrent"`
	MaxLength     string `json:"maxLength"`
	IdleTimeout   string `json:"idleTimeout"`
}
