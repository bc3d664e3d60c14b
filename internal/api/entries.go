package api

import "strings"

// Entry is an entry as the caller sees it.
type Entry struct {
	DN         string              `json:"dn"`
	Attributes map[string][]string `json:"attributes"`
	Binary     map[string][][]byte `json:"binary,omitempty"` // attributes that are not text
}

// Values returns the values of a text attribute, whose name may be in any letter case.
func (e Entry) Values(name string) []string {
	for held, values := range e.Attributes {
		if strings.EqualFold(held, name) {
			return values
		}
	}
	return nil
}

// Search asks for the entries that match a filter.
type Search struct {
	Credential
	Base       string   `json:"base"`
	Scope      string   `json:"scope,omitempty"`
	Filter     string   `json:"filter,omitempty"`
	Attributes []string `json:"attributes,omitempty"`
	Sort       []string `json:"sort,omitempty"`
	SizeLimit  int      `json:"sizeLimit,omitempty"`
	PageSize   int      `json:"pageSize,omitempty"`
	Cursor     string   `json:"cursor,omitempty"`
}

// Page answers a Search.
type Page struct {
	Entries   []Entry `json:"entries"`
	Cursor    string  `json:"cursor,omitempty"`    // asks for the next page
	Truncated bool    `json:"truncated,omitempty"` // more than SizeLimit match
}

// Compare asks whether an entry has a value.
type Compare struct {
	Credential
	DN        string `json:"dn"`
	Attribute string `json:"attribute"`
	Value     string `json:"value"`
}

// Comparison answers a Compare.
type Comparison struct {
	Equal bool `json:"equal"`
}

// Add creates an entry.
type Add struct {
	Credential
	Entry
}

// Modify changes an entry.
type Modify struct {
	Credential
	DN         string   `json:"dn"`
	Changes    []Change `json:"changes"`
	Assertion  string   `json:"assertion,omitempty"`
	Permissive bool     `json:"permissive,omitempty"`
}

// Change is one step of a Modify.
type Change struct {
	Op        string   `json:"op"`
	Attribute string   `json:"attribute"`
	Values    []string `json:"values,omitempty"`
	Binary    [][]byte `json:"binary,omitempty"`
}

// Delete removes an entry.
type Delete struct {
	Credential
	DN      string `json:"dn"`
	Subtree bool   `json:"subtree,omitempty"`
}

// Rename renames or moves an entry.
type Rename struct {
	Credential
	DN         string `json:"dn"`
	NewRDN     string `json:"newRDN"`
	NewParent  string `json:"newParent,omitempty"`
	KeepOldRDN bool   `json:"keepOldRDN,omitempty"`
}

// Named names one entry.
type Named struct {
	Credential
	DN string `json:"dn"`
}

// SplitDN cuts a DN after its first RDN.
func SplitDN(dn string) (rdn, parent string) {
	for i := 0; i < len(dn); i++ {
		switch dn[i] {
		case '\\':
			i++
		case ',':
			return dn[:i], strings.TrimLeft(dn[i+1:], " ")
		}
	}
	return dn, ""
}
