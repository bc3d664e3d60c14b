package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"example.com/ambit/internal/textfile"
)

// readFile applies a YAML file to settings and returns its faults.
func readFile(name string, settings []setting) []string {
	text, err := textfile.Read(name)
	if err != nil {
		return []string{err.Error()}
	}
	faults := apply(name, text, settings)
	if faults != nil {
		faults = append(faults, hiddenCauses(name, text)...)
	}
	return faults
}

// apply walks the nodes itself, since decoding into a struct would lose lines and hints.
func apply(name string, text []byte, settings []setting) []string {
	f := file{name: name, settings: settings, lines: map[string]int{}}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	for documents := 0; ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return f.faults
		case err != nil:
			return append(f.faults, syntaxFault(name, err))
		case isNull(document.Content[0]):
		case documents > 0:
			f.fault(&document, "a second YAML document: remove the ---")
		default:
			documents++
			f.section("", document.Content[0])
		}
	}
}

var yamlPrefix = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

func syntaxFault(name string, err error) string {
	cause := err.Error()
	if parts := yamlPrefix.FindStringSubmatch(cause); parts != nil {
		name, cause = strings.TrimSuffix(name+":"+parts[1], ":"), cause[len(parts[0]):]
	}
	return name + ": not valid YAML: " + cause
}

type file struct {
	name     string
	settings []setting
	lines    map[string]int // where each key was set
	faults   []string
}

func (f *file) fault(at *yaml.Node, format string, args ...any) {
	f.faults = append(f.faults, fmt.Sprintf("%s:%d: ", f.name, at.Line)+fmt.Sprintf(format, args...))
}

// section reads a mapping whose keys continue prefix, which is empty or ends in a dot.
func (f *file) section(prefix string, node *yaml.Node) {
	if isNull(node) {
		return
	}
	if node.Kind != yaml.MappingNode {
		f.fault(node, `want "key: value" lines here, with the keys %s`, strings.Join(f.keysIn(prefix), ", "))
		return
	}
	for pair := range slices.Chunk(node.Content, 2) {
		name, content := pair[0], resolve(pair[1])
		key := prefix + name.Value
		if i := slices.IndexFunc(f.settings, func(s setting) bool { return s.key == key }); i >= 0 {
			f.set(f.settings[i], name, content)
		} else if len(f.keysIn(key+".")) > 0 {
			f.section(key+".", content)
		} else {
			f.fault(name, "unknown key %q; %s", key, f.hint(prefix, name.Value))
		}
	}
}

func (f *file) set(s setting, name, content *yaml.Node) {
	if line, twice := f.lines[s.key]; twice {
		f.fault(name, "%s is already set on line %d", s.key, line)
		return
	}
	f.lines[s.key] = name.Line
	if s.item != nil {
		if content.Kind != yaml.SequenceNode && !isNull(content) {
			f.fault(name, `%s is a list: start each item with "- "`, s.key)
			return
		}
		for _, item := range content.Content {
			s.item(f, resolve(item))
		}
		return
	}
	text, ok := textOf(content, s.isList)
	if !ok {
		f.fault(name, "%s takes a plain value; quote one that starts with a bracket", s.key)
		return
	}
	if s.isPath && text != "" && !filepath.IsAbs(text) {
		if strings.HasPrefix(text, "~") || strings.HasPrefix(text, "$") {
			f.fault(name, "%s is %q: ~ and $ are not expanded here; write the path in full", s.key, text)
			return
		}
		text = filepath.Join(filepath.Dir(f.name), text)
	}
	if err := s.set(text); err != nil {
		f.fault(name, "%s", badValue(s.key, text, err))
	}
}

// textOf spells a node as a flag or a variable would.
func textOf(node *yaml.Node, isList bool) (text string, ok bool) {
	if isNull(node) {
		return "", true
	}
	if node.Kind != yaml.SequenceNode || !isList {
		return node.Value, node.Kind == yaml.ScalarNode
	}
	items := make([]string, len(node.Content))
	for i, item := range node.Content {
		if items[i], ok = textOf(resolve(item), false); !ok {
			return "", false
		}
	}
	return strings.Join(items, ", "), true
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}
