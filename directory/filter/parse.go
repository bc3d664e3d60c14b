package filter

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"example.com/ambit/directory/dn"
)

// maxDepth bounds the recursion of Parse, and so of all that walks its result.
// go-ldap's CompileFilter is not used because it gives BER packets, not a Filter.
const maxDepth = 128

// maxItems bounds operators, assertions and substring parts: each takes far more memory than its text.
const maxItems = 1 << 14

var errTooManyItems = fmt.Errorf("it has more than %d items", maxItems)

// Parse reads a filter in the text form of RFC 4515, where (&) is true and (|)
// false (RFC 4526). Like ldapsearch it takes spaces between filters, and a
// single item without parentheses. Errors give a position and quote no value.
func Parse(text string) (Filter, error) {
	p := parser{text: text}
	f, err := p.top()
	if err != nil {
		return Filter{}, fmt.Errorf("invalid filter at byte %d: %w", p.at, err)
	}
	return f, nil
}

type parser struct {
	text  string
	at    int
	items int
}

func (p *parser) top() (f Filter, err error) {
	p.skipSpaces()
	if strings.HasPrefix(p.text[p.at:], "(") {
		f, err = p.filter(1)
	} else {
		f, err = p.item()
	}
	if err == nil && p.at < len(p.text) {
		err = errors.New("there is text after the end; join filters with (&...) or (|...)")
	}
	return f, err
}

func (p *parser) skipSpaces() {
	p.at = len(p.text) - len(strings.TrimLeft(p.text[p.at:], " \t\r\n"))
}

func (p *parser) accept(c byte) bool {
	if p.at < len(p.text) && p.text[p.at] == c {
		p.at++
		return true
	}
	return false
}

// filter reads from an opening parenthesis to the spaces after its partner.
func (p *parser) filter(depth int) (f Filter, err error) {
	if depth > maxDepth {
		return f, fmt.Errorf("it is nested more than %d deep", maxDepth)
	}
	p.items++
	if p.items > maxItems {
		return f, errTooManyItems
	}
	p.at++
	p.skipSpaces()
	switch {
	case p.accept('&'):
		f, err = p.operands(And, depth)
	case p.accept('|'):
		f, err = p.operands(Or, depth)
	case p.accept('!'):
		if f, err = p.operands(Not, depth); err == nil && len(f.Children) != 1 {
			err = errors.New("! takes exactly one filter")
		}
	default:
		f, err = p.item()
	}
	if err != nil {
		return f, err
	}
	if !p.accept(')') {
		return f, errors.New(`expected ")"; inside a value, write \28 for "(" and \29 for ")"`)
	}
	p.skipSpaces()
	return f, nil
}

func (p *parser) operands(op Op, depth int) (Filter, error) {
	f := Filter{Op: op}
	for p.skipSpaces(); strings.HasPrefix(p.text[p.at:], "("); {
		child, err := p.filter(depth + 1)
		if err != nil {
			return f, err
		}
		f.Children = append(f.Children, child)
	}
	return f, nil
}

// item reads a comparison, up to the next parenthesis.
func (p *parser) item() (Filter, error) {
	text := p.text[p.at:]
	if end := strings.IndexAny(text, "()"); end >= 0 {
		text = text[:end]
	}
	left, right, found := strings.Cut(text, "=")
	if !found || left == "" {
		return Filter{}, errors.New("expected an item such as cn=value")
	}
	p.items += strings.Count(right, "*")
	if p.items > maxItems {
		return Filter{}, errTooManyItems
	}
	f, err := readLeft(left)
	if err != nil {
		return f, err
	}
	p.at += len(left) + 1
	if err := f.readRight(right); err != nil {
		return f, err
	}
	p.at += len(right)
	return f, nil
}

// readLeft reads what stands before the "=".
func readLeft(text string) (Filter, error) {
	f := Filter{Op: Equal, Attribute: text[:len(text)-1]}
	switch text[len(text)-1] {
	case '>':
		f.Op = GreaterOrEqual
	case '<':
		f.Op = LessOrEqual
	case '~':
		f.Op = Approx
	case ':':
		return readExtensible(f.Attribute)
	default:
		f.Attribute = text
	}
	return f, checkDescription(f.Attribute)
}

func readExtensible(text string) (Filter, error) {
	parts := strings.Split(text, ":")
	f := Filter{Op: Extensible, Attribute: parts[0]}
	parts = parts[1:]
	if len(parts) > 0 && strings.EqualFold(parts[0], "dn") {
		f.DNAttributes, parts = true, parts[1:]
	}
	if len(parts) > 0 && dn.ValidType(parts[0]) {
		f.Rule, parts = parts[0], parts[1:]
	}
	if len(parts) > 0 || f.Attribute == "" && f.Rule == "" {
		return f, errors.New("an extensible match is attribute[:dn][:rule]:=value or [:dn]:rule:=value")
	}
	if f.Attribute == "" {
		return f, nil
	}
	return f, checkDescription(f.Attribute)
}

func checkDescription(text string) error {
	parts := strings.Split(text, ";")
	valid := dn.ValidType(parts[0])
	for _, option := range parts[1:] {
		// An option is like a descriptor, but need not start with a letter.
		valid = valid && option != "" && dn.ValidType("x"+option)
	}
	if !valid {
		return errors.New("an attribute is a name or an OID, then any ;options, without spaces")
	}
	return nil
}

// readRight reads what stands after the "=".
func (f *Filter) readRight(text string) (err error) {
	parts := strings.Split(text, "*")
	last := len(parts) - 1
	for i := range parts {
		if parts[i] == "" && 0 < i && i < last {
			return errors.New("two * stand next to each other")
		}
		if parts[i], err = unescape(parts[i]); err != nil {
			return err
		}
	}
	switch {
	case last == 0:
		f.Value = parts[0]
	case f.Op != Equal:
		return errors.New(`* is a wildcard only after a plain =; write \2a for the character`)
	case text == "*":
		f.Op = Present
	default:
		f.Op, f.Initial, f.Final = Substrings, parts[0], parts[last]
		f.Any = append(f.Any, parts[1:last]...)
	}
	return nil
}

func unescape(text string) (string, error) {
	var out []byte
	for {
		plain, rest, found := strings.Cut(text, `\`)
		out = append(out, plain...)
		if !found {
			return string(out), nil
		}
		decoded, err := hex.DecodeString(rest[:min(2, len(rest))])
		if err != nil || len(decoded) != 1 {
			return "", errors.New(`a backslash needs two hex digits after it; write \5c for the character`)
		}
		out, text = append(out, decoded[0]), rest[2:]
	}
}
