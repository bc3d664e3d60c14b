package effects

import (
	"context"
	"encoding/base64"
	"fmt"
	"strings"

	"example.com/ambit/directory"
)

// write is a request that can also be a record of an import.
type write interface {
	send(context.Context, *directory.Directory, *directory.Caller) error
	ldif() string
}

type (
	addition     directory.AddRequest
	modification directory.ModifyRequest
	renaming     directory.RenameRequest
	deletion     directory.DeleteRequest
)

func (w addition) send(ctx context.Context, d *directory.Directory, c *directory.Caller) error {
	return d.Add(ctx, c, directory.AddRequest(w))
}

func (w modification) send(ctx context.Context, d *directory.Directory, c *directory.Caller) error {
	return d.Modify(ctx, c, directory.ModifyRequest(w))
}

func (w renaming) send(ctx context.Context, d *directory.Directory, c *directory.Caller) error {
	return d.Rename(ctx, c, directory.RenameRequest(w))
}

func (w deletion) send(ctx context.Context, d *directory.Directory, c *directory.Caller) error {
	return d.Delete(ctx, c, directory.DeleteRequest(w))
}

func lines(a directory.Attribute) (text string) {
	for _, value := range a.Values {
		if strings.ContainsFunc(value, func(r rune) bool { return r < ' ' }) {
			text += a.Name + ":: " + base64.StdEncoding.EncodeToString([]byte(value)) + "\n"
		} else {
			text += a.Name + ": " + value + "\n"
		}
	}
	return text
}

func (w addition) ldif() string {
	text := "dn: " + w.DN + "\nchangetype: add\n"
	for _, a := range w.Attributes {
		text += lines(a)
	}
	return text
}

func (w modification) ldif() string {
	text := "dn: " + w.DN + "\nchangetype: modify\n"
	for _, c := range w.Changes {
		text += []string{"add", "delete", "replace", "increment"}[c.Op] + ": " + c.Name + "\n" + lines(c.Attribute) + "-\n"
	}
	return text
}

func (w renaming) ldif() string {
	text := fmt.Sprintf("dn: %s\nchangetype: modrdn\nnewrdn: %s\ndeleteoldrdn: %d\n", w.DN, w.NewRDN, map[bool]int{true: 1}[w.DeleteOldRDN])
	if w.NewParent != "" {
		text += "newsuperior: " + w.NewParent + "\n"
	}
	return text
}

func (w deletion) ldif() string {
	if w.Subtree {
		return "dn: " + w.DN + "\ncontrol: 1.2.840.113556.1.4.805 true\nchangetype: delete\n"
	}
	return "dn: " + w.DN + "\nchangetype: delete\n"
}

// with adds an attribute, if it has values.
func (w *addition) with(name string, values ...string) *addition {
	if len(values) > 0 {
		w.Attributes = append(w.Attributes, directory.Attribute{Name: name, Values: values})
	}
	return w
}

func change(op directory.ChangeOp, name string, values ...string) directory.Change {
	return directory.Change{Op: op, Attribute: directory.Attribute{Name: name, Values: values}}
}

func replace(name string, values ...string) directory.Change {
	return change(directory.ChangeReplace, name, values...)
}
