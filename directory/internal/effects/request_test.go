package effects

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha1"
	"encoding/base32"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/directory/otp"
	"example.com/ambit/directory/tokenfile"
	"example.com/ambit/internal/place"
)

// request is one call of the directory: a write, or else whatever send does.
type request struct {
	kind  string // for the count of what a run has tried; no check reads it
	write write
	text  string
	send  func(*directory.Caller) error

	names    []place.ID // the entries that it names
	simple   question   // the one action that it is, if it is no more
	proving  place.ID
	syncs    bool
	approves *waiting
	ends     *waiting
}

func (r *request) String() string {
	if r.write != nil {
		return r.write.ldif()
	}
	return r.text
}

// waiting is a request that was held for approval.
type waiting struct {
	*request
	id     string
	maker  place.ID
	asked  *snapshot
	guards []directory.Operation
	ended  bool
}

func (org *organisation) randomRequest(g *generator) *request {
	switch roll := g.IntN(100); {
	case roll < 6 && len(org.past.graves) > 0:
		return org.restore(g)
	case roll < 80:
		return g.write()
	case roll < 89:
		return org.setPassword(g)
	case roll < 96:
		return org.importRecords(g)
	case roll < 97:
		return org.importTokens(g)
	case roll < 98:
		return org.enrol(g)
	}
	return org.resynchronise(g)
}

func (org *organisation) setPassword(g *generator) *request {
	e := g.entry(place.Account)
	if g.chance(10) || g.actor.Secrets.MustChange {
		e = g.actor.entry
	} else if g.chance(20) {
		e = g.account(func(e *entry) bool { return e.flag("ambitServiceUser") })
	}
	req := directory.PasswordRequest{Account: e.dn, New: commonPassword, MustChange: g.chance(5)}
	r := &request{kind: "password", names: []place.ID{e.ID}, simple: question{action: "set-password", target: e.ID}}
	if e.flag("ambitServiceUser") {
		req.New, req.MustChange, r.simple.action = "", false, "set-api-key"
	} else if g.chance(10) {
		req.New = ""
	}
	if g.chance(10) {
		req.Old, r.proving = pick(g, []string{org.credential(e), "a guess"}), e.ID
	}
	if req.MustChange {
		r.simple = question{}
	}
	r.text = fmt.Sprintf("set password %+v", req)
	r.send = func(c *directory.Caller) error {
		generated, err := org.SetPassword(org.t.Context(), c, req)
		if generated != "" {
			org.generated[e.ID] = append(org.generated[e.ID], generated)
		}
		return err
	}
	return r
}

func (org *organisation) importRecords(g *generator) *request {
	r, dryRun := &request{kind: "import"}, g.chance(5)
	for _, record := range g.records() {
		r.text, r.names = r.text+record.write.ldif()+"\n", append(r.names, record.names...)
	}
	file := directory.ImportFile{Name: "records.ldif", Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(r.text)), nil }}
	r.send = func(c *directory.Caller) error {
		_, err := org.Import(org.t.Context(), c, directory.ImportRequest{Files: []directory.ImportFile{file}, DryRun: dryRun})
		if dryRun {
			return cmp.Or[error](err, &directory.Error{Fault: directory.Unwilling, Message: "a dry run, which may change as little as a refusal"})
		}
		return err
	}
	return r
}

func (org *organisation) importTokens(g *generator) *request {
	into := g.container()
	rows := fmt.Sprintf("%s,%x,hotp,6,0\n%s,%[2]x,hotp,6,5\n", g.value("ambitSerial", 0), tokenKey, g.value("ambitSerial", 0))
	return &request{
		kind: "token file", text: "tokens into " + into.dn, names: []place.ID{into.ID}, simple: question{action: "import-authenticator", target: into.ID},
		send: func(c *directory.Caller) error {
			_, err := org.ImportTokenFile(org.t.Context(), c, into.dn, tokenfile.File{Name: "tokens.csv", Data: []byte(rows)})
			return err
		},
	}
}

func (org *organisation) enrol(g *generator) *request {
	account := g.entry(place.Account)
	r := &request{kind: "enrolment", text: "enrol " + account.dn, names: []place.ID{account.ID, account.Parent}}
	r.send = func(c *directory.Caller) error {
		enrolment, err := org.BeginEnrolment(org.t.Context(), c, account.dn)
		if err != nil {
			return err
		}
		uri, err := url.Parse(enrolment.URI)
		org.must(err)
		key, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(uri.Query().Get("secret"))
		org.must(err)
		dn, err := org.ConfirmEnrolment(org.t.Context(), c, enrolment.Ticket, oneTimeCode(key, org.now().Unix()/30))
		rdn, _, _ := strings.Cut(dn, ",")
		org.appKeys[rdn] = key
		return err
	}
	return r
}

func (org *organisation) resynchronise(g *generator) *request {
	token := g.entry(place.Authenticator)
	return &request{kind: "resynchronisation", text: "resynchronise " + token.dn, names: []place.ID{token.ID}, send: func(c *directory.Caller) error {
		return org.Resynchronise(org.t.Context(), c, token.dn, org.code(token, 20), org.code(token, 21))
	}}
}

func (org *organisation) sync(text string) *request {
	return &request{kind: "sync", text: "sync after: " + text, syncs: true, send: func(*directory.Caller) error {
		_, err := org.SyncUpstream(org.t.Context(), org.owner, syncedDomain, false)
		return err
	}}
}

func (org *organisation) decide(g *generator, w *waiting) *request {
	r := &request{kind: "approval", text: fmt.Sprintf("approve for #%d:\n%s", w.maker, w.request), names: w.names, approves: w, ends: w}
	decide := org.Approve
	if g.chance(12) {
		r.kind, r.approves, decide = "rejection", nil, org.Reject
		if g.actor.ID == w.maker {
			decide = org.Withdraw
		}
	}
	r.send = func(c *directory.Caller) error { return decide(org.t.Context(), c, w.id, "") }
	return r
}

// bind keeps the caller, so that later requests come on a session that is older than they are.
func (org *organisation) bind(account *entry, secret string) *request {
	syncs := account.flag("ambitSynced") // its bind brings it up to date
	return &request{kind: "bind", text: "bind " + account.dn, proving: account.ID, syncs: syncs, send: func(*directory.Caller) error {
		c, err := org.Bind(org.t.Context(), directory.BindRequest{Name: account.dn, Password: secret, AcceptMustChange: true})
		if err == nil {
			org.forget(account.ID)
			org.sessions[account.ID] = &session{Caller: c}
		}
		return err
	}}
}

// credential returns what an account binds with now.
func (org *organisation) credential(account *entry) string {
	secret := commonPassword
	for _, generated := range slices.Backward(org.generated[account.ID]) {
		if org.matches(account, generated) {
			secret = generated
			break
		}
	}
	if tokens := org.latest.tokensOf(account); len(tokens) > 0 && !account.flag("ambitServiceUser") {
		secret += org.code(tokens[0], 0)
	}
	return secret
}

func (org *organisation) code(token *entry, ahead int64) string {
	if key := org.appKeys[token.RDN]; key != nil {
		return oneTimeCode(key, org.now().Unix()/30+ahead)
	}
	var state otp.State
	_ = json.Unmarshal([]byte(token.token), &state) // what is no token gets a wrong code
	return oneTimeCode([]byte(tokenKey), state.Next+ahead)
}

// oneTimeCode follows RFC 4226.
func oneTimeCode(key []byte, counter int64) string {
	mac := hmac.New(sha1.New, key)
	mac.Write(binary.BigEndian.AppendUint64(nil, uint64(counter)))
	sum := mac.Sum(nil)
	return fmt.Sprintf("%06d", binary.BigEndian.Uint32(sum[sum[len(sum)-1]&0xf:])&0x7fffffff%1_000_000)
}
