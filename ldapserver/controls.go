package ldapserver

import (
	"math"

	"example.com/ambit/internal/ber"
)

const (
	tagControls = ber.Context | ber.Constructed

	oidPagedResults = "1.2.840.113556.1.4.319"
	oidManageDsaIT  = "2.16.840.1.113730.3.4.2"
)

// controls holds what the controls of a request ask for.
type controls struct {
	page pageRequest
}

// pageRequest is the paged results control of RFC 2696.
type pageRequest struct {
	present bool
	size    int
	cookie  string
}

// requestControl describes a supported control.
type requestControl struct {
	oid     string
	applies func(operation) bool
	decode  func(into *controls, value string) (ok bool)
}

// requestControls drives both decoding and the root DSE.
var requestControls = [...]requestControl{
	{oidPagedResults, func(op operation) bool { return op == opSearch }, decodePageRequest},
	// There are no referrals, so every entry is already treated as an ordinary one.
	{oidManageDsaIT, func(operation) bool { return true }, func(_ *controls, value string) bool { return value == "" }},
}

func decodeControls(list string, op operation) (controls, error) {
	if list == "" {
		return controls{}, nil
	}
	var decoded controls
	var seen [len(requestControls)]bool
	for r := ber.NewReader(list); r.More(); {
		control := r.Enter(ber.Sequence)
		oid := control.Read(ber.OctetString)
		critical := control.Peek() == ber.Boolean && control.Bool(ber.Boolean)
		value, _ := control.Optional(ber.OctetString)
		// Anything left over could be a criticality out of place, which must not be lost.
		if control.Failed() || control.More() {
			return controls{}, refuse(protocolError, "malformed control")
		}
		i := findControl(oid, op)
		switch {
		case i < 0 && critical:
			return controls{}, refuse(unavailableCriticalExtension, "critical control %.64q is not supported for %s", oid, operations[op].name)
		case i < 0:
		case seen[i]:
			return controls{}, refuse(protocolError, "control %s is given twice", oid)
		case !requestControls[i].decode(&decoded, value):
			return controls{}, refuse(protocolError, "control %s has a malformed value", oid)
		default:
			seen[i] = true
		}
	}
	return decoded, nil
}

func findControl(oid string, op operation) int {
	for i, known := range requestControls {
		if known.oid == oid && known.applies(op) {
			return i
		}
	}
	return -1
}

func decodePageRequest(into *controls, value string) bool {
	outer := ber.NewReader(value)
	r := outer.Enter(ber.Sequence)
	size, cookie := r.Int(ber.Integer), r.Read(ber.OctetString)
	into.page = pageRequest{present: true, size: int(min(size, math.MaxInt32)), cookie: cookie}
	return !r.Failed() && size >= 0
}

// pageReply gives 0 as the total, which means that there is no estimate.
func pageReply(cookie string) replyControl {
	value, mark := ber.Begin(nil, ber.Sequence)
	value = ber.Append(ber.AppendInt(value, ber.Integer, 0), ber.OctetString, cookie)
	return replyControl{oidPagedResults, ber.End(value, mark)}
}
