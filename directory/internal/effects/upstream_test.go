package effects

import (
	"bufio"
	"bytes"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"

	ber "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"
)

const upstreamBase = "dc=upstream"

// object is an entry of the upstream: an OU, an account or a group, as its naming attribute says.
type object struct {
	uuid, attr, name string
	parent           *object
	version          int
	members          []*object
}

func (o *object) dn() string {
	if o == nil {
		return upstreamBase
	}
	return o.attr + "=" + o.name + "," + o.parent.dn()
}

func (o *object) isWithin(top *object) bool { return o != nil && (o == top || o.parent.isWithin(top)) }

func (o *object) attributes() map[string][]string {
	values := map[string][]string{
		"entryUUID": {o.uuid}, "entryCSN": {fmt.Sprint(o.version)}, "description": {fmt.Sprint("version ", o.version)},
		"objectClass": {map[string]string{"ou": "organizationalUnit", "uid": "account", "cn": "groupOfNames"}[o.attr]}, o.attr: {o.name},
	}
	for _, member := range o.members {
		values["member"] = append(values["member"], member.dn())
	}
	return values
}

// fakeUpstream is as much of an LDAP server as a sync and a bind need. It takes any password.
type fakeUpstream struct {
	net.Listener
	mu      sync.Mutex
	objects []*object
	away    []*object // what it has stopped listing
	clock   int
}

func (u *fakeUpstream) serve() {
	for {
		conn, err := u.Accept()
		if err != nil {
			return
		}
		go func() {
			defer conn.Close()
			for in := bufio.NewReader(conn); ; {
				request, err := ber.ReadPacket(in)
				if err != nil || request.Children[1].Tag == ldap.ApplicationUnbindRequest {
					return
				}
				_, _ = conn.Write(u.answer(request.Children[0], request.Children[1])) // the next read fails too
			}
		}()
	}
}

func (u *fakeUpstream) answer(id, operation *ber.Packet) (replies []byte) {
	u.mu.Lock()
	defer u.mu.Unlock()
	reply := func(tag ber.Tag, parts ...*ber.Packet) {
		replies = append(replies, packet(ber.ClassUniversal, ber.TagSequence, id, packet(ber.ClassApplication, tag, parts...)).Bytes()...)
	}
	end := func(tag ber.Tag, code int) {
		reply(tag, ber.NewInteger(ber.ClassUniversal, ber.TypePrimitive, ber.TagEnumerated, code, ""), octets(""), octets(""))
	}
	switch operation.Tag {
	case ldap.ApplicationBindRequest:
		end(ldap.ApplicationBindResponse, ldap.LDAPResultSuccess)
	case ldap.ApplicationSearchRequest:
		base, filter, wanted := operation.Children[0].Data.String(), operation.Children[6].Bytes(), operation.Children[7].Bytes()
		for _, o := range u.objects {
			if base == "" || !strings.HasSuffix(o.dn(), base) || bytes.Contains(filter, []byte("entryUUID")) && !bytes.Contains(filter, []byte(o.uuid)) {
				continue
			}
			reply(ldap.ApplicationSearchResultEntry, octets(o.dn()), encodeAttributes(o.attributes(), wanted))
		}
		end(ldap.ApplicationSearchResultDone, ldap.LDAPResultSuccess)
	default:
		end(operation.Tag+1, ldap.LDAPResultUnwillingToPerform)
	}
	return replies
}

func encodeAttributes(attributes map[string][]string, wanted []byte) *ber.Packet {
	list := packet(ber.ClassUniversal, ber.TagSequence)
	for name, values := range attributes {
		if !bytes.Contains(wanted, []byte(name)) {
			continue
		}
		set := packet(ber.ClassUniversal, ber.TagSet)
		for _, value := range values {
			set.AppendChild(octets(value))
		}
		list.AppendChild(packet(ber.ClassUniversal, ber.TagSequence, octets(name), set))
	}
	return list
}

func packet(class ber.Class, tag ber.Tag, children ...*ber.Packet) *ber.Packet {
	p := ber.Encode(class, ber.TypeConstructed, tag, nil, "")
	for _, child := range children {
		p.AppendChild(child)
	}
	return p
}

func octets(text string) *ber.Packet {
	return ber.NewString(ber.ClassUniversal, ber.TypePrimitive, ber.TagOctetString, text, "")
}

func (u *fakeUpstream) add(attr, name string, parent *object, members ...*object) *object {
	u.clock++
	o := &object{fmt.Sprintf("00000000-0000-4000-8000-%012d", u.clock), attr, name, parent, u.clock, members}
	u.objects = append(u.objects, o)
	return o
}

// changeUpstream makes one random change, and says which.
func (g *generator) changeUpstream(u *fakeUpstream) string {
	u.mu.Lock()
	defer u.mu.Unlock()
	o, other := pick(g, u.objects), pick(g, u.objects)
	parent, was := other, o.dn()
	if other.attr != "ou" {
		parent = other.parent
	}
	name := g.name()
	isTaken := func(name string) bool {
		return slices.ContainsFunc(u.objects, func(x *object) bool { return strings.EqualFold(x.name, name) })
	}
	isDoomed := func(x *object) bool { return x.isWithin(o) }
	u.clock++
	o.version = u.clock
	switch roll := g.IntN(13); {
	case roll > 10 && len(u.away) > 0:
		return g.bringBack(u, parent)
	case roll < 2 && !isTaken(name):
		return "add " + u.add(pick(g, []string{"uid", "uid", "cn", "ou"}), name, parent).dn()
	case roll < 3 && !isTaken(name):
		o.name = name
	case roll < 7 && !parent.isWithin(o):
		o.parent = parent
	case roll < 9 && o != u.objects[0] && !u.objects[0].isWithin(o): // a sync removes nothing if no account is left
		u.away = append(u.away, slices.DeleteFunc(slices.Clone(u.objects), func(x *object) bool { return !isDoomed(x) })...)
		u.objects = slices.DeleteFunc(u.objects, isDoomed)
		for _, group := range u.objects {
			group.members = slices.DeleteFunc(group.members, isDoomed)
		}
		return "delete " + was
	case o.attr == "cn" && other.attr != "ou" && !slices.Contains(o.members, other):
		o.members = append(o.members[min(g.IntN(2), len(o.members)):], other)
	}
	return "change " + was + " to " + o.dn()
}

// bringBack lists an object again under its old UUID: in its old place, or in another.
func (g *generator) bringBack(u *fakeUpstream, elsewhere *object) string {
	i := g.IntN(len(u.away))
	o := u.away[i]
	if slices.ContainsFunc(u.objects, func(x *object) bool { return strings.EqualFold(x.name, o.name) }) {
		return "nothing"
	}
	if o.parent != nil && !slices.Contains(u.objects, o.parent) || g.chance(40) {
		o.parent = elsewhere
	}
	o.members = nil
	u.objects, u.away = append(u.objects, o), slices.Delete(u.away, i, i+1)
	return "bring back " + o.dn()
}
