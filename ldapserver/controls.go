package ldapserver

import (
	"slices"

	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

const (
	tagControls = ber.Context | ber.Constructed

	oidPagedResults     = "1.2.840.113556.1.4.319"
	oidManageDsaIT      = "2.16.840.1.113730.3.4.2"
	oidTreeDelete       = "1.2.840.113556.1.4.805"
	oidPermissiveModify = "1.2.840.113556.1.4.1413"
	oidDomainScope      = "1.2.840.113556.1.4.1339"
	oidShowDeleted      = "1.2.840.113556.1.4.417"
	oidShowRecycled     = "1.2.840.113556.1.4.2064"
	oidShowDeactivated  = "1.2.840.113556.1.4.2065"
	oidLazyCommit       = "1.2.840.113556.1.4.619"
	oidDescriptorFlags  = "1.2.840.113556.1.4.801"
	oidSearchOptions    = "1.2.840.113556.1.4.1340"
	oidPolicyHints      = "1.2.840.113556.1.4.2239"
	oidOldPolicyHints   = "1.2.840.113556.1.4.2066"
	oidNoOp             = "1.3.6.1.4.1.4203.1.10.2"
	oidOpenLDAPNoOp     = "1.3.6.1.4.1.4203.666.5.2"
)

// controls holds what the controls of a request ask for.
type controls struct {
	page   pageRequest
	sort   *sortRequest
	window *directory.Window

	dirSync *dirSyncRequest
	sync    *syncRequest

	// These stay encoded until the call decodes them within the server's limits.
	assertion, preRead, postRead string

	treeDelete, permissive, passwordPolicy, noOp bool
}

// pageRequest is the paged results control of RFC 2696.
type pageRequest struct {
	present bool
	size    int
	cookie  string
}

// control is one control of a request.
type control struct {
	critical bool
	value    string
}

// requestControl describes a supported control.
type requestControl struct {
	oid     string
	applies []operation // nil for all
	decode  func(into *controls, c control) (ok bool)
}

// requestControls drives both decoding and the root DSE.
var requestControls = [...]requestControl{
	{oidPagedResults, []operation{opSearch}, decodePageRequest},
	{oidSort, []operation{opSearch}, decodeSortOrIgnore},
	{oidWindow, []operation{opSearch}, decodeWindow},
	{oidDirSync, []operation{opSearch}, decodeDirSync},
	{oidSyncRequest, []operation{opSearch}, decodeSync},
	{oidAssertion, []operation{opSearch, opCompare, opAdd, opModify, opDelete, opModifyDN}, encoded(func(c *controls) *string { return &c.assertion })},
	{oidPreRead, []operation{opModify, opDelete, opModifyDN}, encoded(func(c *controls) *string { return &c.preRead })},
	{oidPostRead, []operation{opAdd, opModify, opModifyDN}, encoded(func(c *controls) *string { return &c.postRead })},
	{oidTreeDelete, []operation{opDelete}, valueless(func(c *controls) { c.treeDelete = true })},
	{oidPermissiveModify, []operation{opModify}, valueless(func(c *controls) { c.permissive = true })},
	{oidPasswordPolicy, nil, valueless(func(c *controls) { c.passwordPolicy = true })},
	{oidNoOp, writes, valueless(func(c *controls) { c.noOp = true })},
	{oidOpenLDAPNoOp, writes, valueless(func(c *controls) { c.noOp = true })},
	// There are no referrals, so what these two ask for holds anyway.
	{oidManageDsaIT, nil, valueless(func(*controls) {})},
	{oidDomainScope, nil, valueless(func(*controls) {})},
	// Nor are there tombstones, security descriptors or other partitions. Every write is synced, and every password meets the policy.
	{oidShowDeleted, nil, changesNothing},
	{oidShowRecycled, nil, changesNothing},
	{oidShowDeactivated, nil, changesNothing},
	{oidDescriptorFlags, nil, changesNothing},
	{oidSearchOptions, nil, changesNothing},
	{oidLazyCommit, nil, changesNothing},
	{oidPolicyHints, nil, changesNothing},
	{oidOldPolicyHints, nil, changesNothing},
}

var writes = []operation{opAdd, opModify, opDelete, opModifyDN, opPasswordModify}

func changesNothing(*controls, control) bool { return true }

func valueless(note func(*controls)) func(*controls, control) bool {
	return func(into *controls, c control) bool {
		note(into)
		return c.value == ""
	}
}

func encoded(field func(*controls) *string) func(*controls, control) bool {
	return func(into *controls, c control) bool {
		*field(into) = c.value
		return c.value != ""
	}
}

func decodeControls(list string, op operation) (controls, error) {
	if list == "" {
		return controls{}, nil
	}
	var decoded controls
	var seen [len(requestControls)]bool
	for r := ber.NewReader(list); r.More(); {
		fields := r.Enter(ber.Sequence)
		oid := fields.Read(ber.OctetString)
		critical := fields.Peek() == ber.Boolean && fields.Bool(ber.Boolean)
		value, _ := fields.Optional(ber.OctetString)
		// Anything left over could be a criticality out of place, which must not be lost.
		if fields.Failed() || fields.More() {
			return controls{}, refuse(protocolError, "malformed control")
		}
		i := findControl(oid, op)
		switch {
		case i < 0 && critical:
			return controls{}, refuse(unavailableCriticalExtension, "critical control %.64q is not supported for %s", oid, operations[op].name)
		case i < 0:
		case seen[i]:
			return controls{}, refuse(protocolError, "control %s is given twice", oid)
		case !requestControls[i].decode(&decoded, control{critical, value}):
			return controls{}, refuse(protocolError, "control %s has a malformed value", oid)
		default:
			seen[i] = true
		}
	}
	return decoded, nil
}

func findControl(oid string, op operation) int {
	for i, known := range requestControls {
		if known.oid == oid && (known.applies == nil || slices.Contains(known.applies, op)) {
			return i
		}
	}
	return -1
}

func decodePageRequest(into *controls, c control) bool {
	outer := ber.NewReader(c.value)
	r := outer.Enter(ber.Sequence)
	into.page = pageRequest{present: true, size: readCount(&r), cookie: r.Read(ber.OctetString)}
	return !r.Failed()
}

// pageReply gives 0 as the total, which means that there is no estimate.
func pageReply(cookie string) replyControl {
	value, mark := ber.Begin(nil, ber.Sequence)
	value = ber.Append(ber.AppendInt(value, ber.Integer, 0), ber.OctetString, cookie)
	return replyControl{oidPagedResults, ber.End(value, mark)}
}
