// Package expectation reads the files of `ambit policy test`:
//
//	must_allow:
//	  - {actor: helen@emea, action: set-password, target: omar@emea}
//	must_deny:
//	  - {actor: helen@emea, action: delete-user, target: omar@emea, rule: missing-privilege}
//
// It is strict, since a line that is quietly skipped would guard nothing.
package expectation

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"example.com/ambit/directory"
	"example.com/ambit/internal/textfile"
)

// Expectation is a question with the answer that it must get.
type Expectation struct {
	Line int `json:"line"`
	directory.Question
	Allow bool   `json:"mustAllow"`
	Rule  string `json:"rule,omitempty"` // that must decide; empty for any
}

// MetBy reports whether a verdict is the expected one.
func (e Expectation) MetBy(v directory.Verdict) bool {
	return v.Allowed == e.Allow && (e.Rule == "" || e.Rule == v.Rule)
}

// Read returns the expectations of a file, or all of its faults.
func Read(path string) ([]Expectation, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return parse(path, text)
}

func parse(path string, text []byte) ([]Expectation, error) {
	f := file{path: path}
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s: not valid YAML: %s", path, strings.TrimPrefix(err.Error(), "yaml: "))
		}
		f.document(document.Content[0])
	}
	if f.faults == nil && f.read == nil {
		return nil, fmt.Errorf("%s expects nothing: list items under must_allow or must_deny", path)
	}
	return f.read, errors.Join(f.faults...)
}

type file struct {
	path   string
	read   []Expectation
	faults []error
}

func (f *file) fault(at *yaml.Node, format string, args ...any) {
	f.faults = append(f.faults, fmt.Errorf("%s:%d: %s", f.path, at.Line, fmt.Sprintf(format, args...)))
}

func followed(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// mapping calls each for every pair, whose key must be known and not repeated.
func (f *file) mapping(node *yaml.Node, known []string, each func(key string, value *yaml.Node)) {
	if node.Kind != yaml.MappingNode {
		f.fault(node, `want "key: value" pairs here, with the keys %s`, strings.Join(known, ", "))
		return
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		switch key := pair[0]; {
		case !slices.Contains(known, key.Value):
			f.fault(key, "unknown key %q; the keys here are %s", key.Value, strings.Join(known, ", "))
		case seen[key.Value]:
			f.fault(key, "%s is given twice", key.Value)
		default:
			seen[key.Value] = true
			each(key.Value, followed(pair[1]))
		}
	}
}

func (f *file) document(node *yaml.Node) {
	if node.Tag == "!!null" {
		return
	}
	f.mapping(node, []string{"must_allow", "must_deny"}, func(key string, list *yaml.Node) {
		if list.Kind != yaml.SequenceNode && list.Tag != "!!null" {
			f.fault(list, `%s is a list: start each item with "- "`, key)
			return
		}
		for _, item := range list.Content {
			f.item(followed(item), key == "must_allow")
		}
	})
}

func (f *file) item(node *yaml.Node, allow bool) {
	e, before := Expectation{Line: node.Line, Allow: allow}, len(f.faults)
	fields := map[string]*string{"actor": &e.Actor, "action": &e.Action, "target": &e.Target, "to": &e.To, "rule": &e.Rule}
	f.mapping(node, []string{"actor", "action", "target", "to", "rule"}, func(key string, value *yaml.Node) {
		*fields[key] = value.Value
		if value.Kind != yaml.ScalarNode || value.Value == "" {
			f.fault(value, "%s needs one value", key)
		}
	})
	switch {
	case len(f.faults) > before:
		if node.Style == yaml.FlowStyle && slices.ContainsFunc(node.Content, func(n *yaml.Node) bool { return strings.HasPrefix(n.Value, "dc=") }) {
			f.fault(node, "between { and }, a DN needs quotes")
		}
	case e.Actor == "" || e.Action == "" || e.Target == "":
		f.fault(node, "an expectation needs actor, action and target")
	case !slices.Contains(directory.Actions(), e.Action):
		f.fault(node, "there is no action %q; the actions are %s", e.Action, strings.Join(directory.Actions(), ", "))
	default:
		f.read = append(f.read, e)
	}
}
