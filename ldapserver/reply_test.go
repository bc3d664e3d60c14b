package ldapserver

import (
	"strings"
	"testing"

	asn1 "github.com/go-asn1-ber/asn1-ber"

	"example.com/ambit/directory"
)

func TestEntriesEncodeOnBothSidesOfTheShortForm(t *testing.T) {
	for length := range 300 {
		value := strings.Repeat("x", length)
		encoded := appendEntry(nil, 1, &directory.Entry{DN: "cn=a", Attributes: []directory.Attribute{{Name: "cn", Values: []string{value}}}})
		packet, err := asn1.DecodePacketErr(encoded)
		if err != nil {
			t.Fatalf("a value of %d bytes: %v", length, err)
		}
		attribute := packet.Children[1].Children[1].Children[0]
		if attribute.Children[0].Value != "cn" || attribute.Children[1].Children[0].Value != value || len(packet.Bytes()) != len(encoded) {
			t.Errorf("a value of %d bytes came back changed", length)
		}
	}
}
