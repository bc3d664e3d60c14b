//go:build linux

package faults

import (
	"bufio"
	"fmt"
	"net"
	"time"

	asn1 "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/api"
	"example.com/ambit/internal/ber"
)

// The loads send searches that are encoded once. go-ldap encodes each anew, which takes more than the server does.

func element(tag byte, parts ...[]byte) []byte {
	p := asn1.Encode(asn1.Class(tag&0xc0), asn1.Type(tag&0x20), asn1.Tag(tag&0x1f), nil, "")
	for _, part := range parts {
		p.Data.Write(part)
	}
	return p.Bytes()
}

func octets(s string) []byte { return element(ber.OctetString, []byte(s)) }

// encodeSearch returns a message without its envelope and ID.
func (l *load) encodeSearch(search api.Search) []byte {
	filter, err := ldap.CompileFilter(search.Filter)
	must(l.t, err)
	scope := int64(ldap.ScopeWholeSubtree)
	if search.Scope == "base" {
		scope = ldap.ScopeBaseObject
	}
	var names, keys [][]byte
	for _, name := range search.Attributes {
		names = append(names, octets(name))
	}
	for _, name := range search.Sort {
		keys = append(keys, element(ber.Sequence, octets(name)))
	}
	const noDerefNoLimitsWithValues = "\x0a\x01\x00\x02\x01\x00\x02\x01\x00\x01\x01\x00"
	message := element(0x63, octets(search.Base), ber.AppendInt(nil, ber.Enumerated, scope),
		[]byte(noDerefNoLimitsWithValues), filter.Bytes(), element(ber.Sequence, names...))
	if keys == nil {
		return message
	}
	sort := element(ber.Sequence, octets(ldap.ControlTypeServerSideSorting), element(ber.OctetString, element(ber.Sequence, keys...)))
	return append(message, element(0xa0, ldap.NewControlPaging(uint32(search.PageSize)).Encode().Bytes(), sort)...)
}

// searchLDAP keeps searches in flight on each of several connections.
func (l *load) searchLDAP(connections, inFlight int, searches []api.Search) {
	var messages [][]byte
	for _, search := range searches {
		messages = append(messages, l.encodeSearch(search))
	}
	var sockets []net.Conn
	for range connections {
		socket := l.connect(net.Dialer{}, l.LDAP)
		bind := element(0x60, ber.AppendInt(nil, ber.Integer, 3), octets(loader), element(0x80, []byte(password)))
		must(l.t, sendMessage(socket, 1, bind))
		reply, err := asn1.ReadPacket(socket)
		must(l.t, err)
		must(l.t, ldap.GetLDAPError(reply))
		sockets = append(sockets, socket)
	}
	for i, socket := range sockets {
		room := make(chan struct{}, inFlight)
		l.clients.Go(func() { l.readResults(socket, room) })
		l.clients.Go(func() {
			for id := 2; ; id++ {
				select {
				case room <- struct{}{}:
				case <-l.ctx.Done():
					return
				}
				if err := sendMessage(socket, id, messages[(i+id)%len(messages)]); err != nil {
					l.note(summary(err))
					return
				}
			}
		})
	}
}

func sendMessage(socket net.Conn, id int, rest []byte) error {
	number := ber.AppendInt(nil, ber.Integer, int64(id))
	size := len(number) + len(rest)
	header := []byte{ber.Sequence, 0x84, byte(size >> 24), byte(size >> 16), byte(size >> 8), byte(size)}
	_, err := (&net.Buffers{header, number, rest}).WriteTo(socket)
	return err
}

func (l *load) readResults(socket net.Conn, room <-chan struct{}) {
	for in := bufio.NewReader(socket); ; {
		reply, err := asn1.ReadPacket(in)
		if err != nil {
			l.note(fmt.Sprint("cut off: ", summary(err)))
			return
		}
		if reply.Children[1].Tag != ldap.ApplicationSearchResultDone {
			continue
		}
		err = ldap.GetLDAPError(reply)
		l.note(summary(err))
		if err != nil {
			time.Sleep(refusalPause)
		}
		<-room
	}
}
