package ldapserver

import (
	"math"

	"example.com/ambit/internal/ber"
)

// The tags of RFC 4511's protocol operations.
const (
	constructedOp = ber.Application | ber.Constructed

	tagBindRequest      = constructedOp
	tagBindResponse     = constructedOp | 1
	tagUnbindRequest    = ber.Application | 2
	tagSearchRequest    = constructedOp | 3
	tagSearchEntry      = constructedOp | 4
	tagSearchDone       = constructedOp | 5
	tagModifyRequest    = constructedOp | 6
	tagModifyResponse   = constructedOp | 7
	tagAddRequest       = constructedOp | 8
	tagAddResponse      = constructedOp | 9
	tagDeleteRequest    = ber.Application | 10
	tagDeleteResponse   = constructedOp | 11
	tagModifyDNRequest  = constructedOp | 12
	tagModifyDNResponse = constructedOp | 13
	tagCompareRequest   = constructedOp | 14
	tagCompareResponse  = constructedOp | 15
	tagAbandonRequest   = ber.Application | 16
	tagExtendedRequest  = constructedOp | 23
	tagExtendedResponse = constructedOp | 24
)

// The names of extended operations and notices.
const (
	oidStartTLS       = "1.3.6.1.4.1.1466.20037"
	oidWhoAmI         = "1.3.6.1.4.1.4203.1.11.3"
	oidPasswordModify = "1.3.6.1.4.1.4203.1.11.1"
	oidDisconnection  = "1.3.6.1.4.1.1466.20036"
)

type operation uint8

const (
	opSearch operation = iota
	opBind
	opModify
	opAdd
	opDelete
	opModifyDN
	opCompare
	opAbandon
	opUnbind
	opExtended // one that is not among the following
	opStartTLS
	opWhoAmI
	opPasswordModify
	operationCount

	opUnknown = operationCount
)

var operations = [operationCount]struct {
	name           string
	request, reply byte // tags; 0 where there is no reply
	oid            string
}{
	opSearch:         {"search", tagSearchRequest, tagSearchDone, ""},
	opBind:           {"bind", tagBindRequest, tagBindResponse, ""},
	opModify:         {"modify", tagModifyRequest, tagModifyResponse, ""},
	opAdd:            {"add", tagAddRequest, tagAddResponse, ""},
	opDelete:         {"delete", tagDeleteRequest, tagDeleteResponse, ""},
	opModifyDN:       {"modify_dn", tagModifyDNRequest, tagModifyDNResponse, ""},
	opCompare:        {"compare", tagCompareRequest, tagCompareResponse, ""},
	opAbandon:        {"abandon", tagAbandonRequest, 0, ""},
	opUnbind:         {"unbind", tagUnbindRequest, 0, ""},
	opExtended:       {"extended", tagExtendedRequest, tagExtendedResponse, ""},
	opStartTLS:       {"start_tls", tagExtendedRequest, tagExtendedResponse, oidStartTLS},
	opWhoAmI:         {"whoami", tagExtendedRequest, tagExtendedResponse, oidWhoAmI},
	opPasswordModify: {"password_modify", tagExtendedRequest, tagExtendedResponse, oidPasswordModify},
}

func findOperation(tag byte, oid string) operation {
	for op := range operationCount {
		if operations[op].request == tag && operations[op].oid == oid {
			return op
		}
	}
	return opUnknown
}

// reader reads a request. Its strings are parts of the one copy of the message.
type reader = ber.Reader[string]

// message is a request whose operation is still to be decoded.
type message struct {
	id       int64
	op       operation
	tag      byte
	body     string // the operation's content; of an extended operation, its value
	controls controls
}

// decodeMessage decodes the content of an LDAPMessage. Unless the operation is
// opUnknown, an error can be answered under the message's id.
func decodeMessage(data string) (message, error) {
	r := ber.NewReader(data)
	m := decodeMessageStart(&r)
	if m.op == opUnknown {
		return m, nil
	}
	m.body = r.Read(m.tag)
	list, _ := r.Optional(tagControls)
	if r.Failed() || m.op == opExtended && !m.decodeExtended() {
		return m, m.malformed()
	}
	var err error
	m.controls, err = decodeControls(list, m.op)
	return m, err
}

// decodeMessageStart reads the id and looks at the operation's tag.
func decodeMessageStart(r *reader) message {
	id := r.Int(ber.Integer)
	if id < 1 || id > math.MaxInt32 {
		return message{op: opUnknown}
	}
	return message{id: id, tag: r.Peek(), op: findOperation(r.Peek(), "")}
}

func (m *message) decodeExtended() bool {
	r := ber.NewReader(m.body)
	if op := findOperation(m.tag, r.Read(ber.Context)); op != opUnknown {
		m.op = op
	}
	m.body, _ = r.Optional(ber.Context | 1)
	return !r.Failed()
}

func (m *message) malformed() error {
	return refuse(protocolError, "malformed %s request", operations[m.op].name)
}
