package httpserver

import (
	"net/http"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

var changeOps = map[string]directory.ChangeOp{
	"add": directory.ChangeAdd, "delete": directory.ChangeDelete,
	"replace": directory.ChangeReplace, "increment": directory.ChangeIncrement,
}

// nameAfter asks a write for the DN that it leaves the entry with.
func nameAfter() directory.Conditions {
	return directory.Conditions{After: &directory.Readback{Attributes: []string{"1.1"}}}
}

// named replies with the DN as it is stored or, to a writer who cannot see the entry, as it was asked for.
func (c *call) named(status int, after *directory.Readback, asked string) error {
	if after.Entry != nil {
		asked = after.Entry.DN
	}
	return c.reply(status, api.Named{DN: asked})
}

func (c *call) add(req api.Add) error {
	if req.DN == "" {
		return missing("dn")
	}
	request := directory.AddRequest{DN: req.DN, Attributes: attributesFromJSON(req.Entry), Conditions: nameAfter()}
	if err := c.server.dir.Add(c.ctx, c.caller, request); err != nil {
		return err
	}
	return c.named(http.StatusCreated, request.After, req.DN)
}

func (c *call) modify(req api.Modify) error {
	if req.DN == "" {
		return missing("dn")
	}
	request := directory.ModifyRequest{DN: req.DN, Permissive: req.Permissive}
	for i, change := range req.Changes {
		op, known := changeOps[change.Op]
		if !known {
			return refuse(badRequest, "change %d: op must be add, delete, replace or increment", i+1)
		}
		request.Changes = append(request.Changes, directory.Change{Op: op, Attribute: attribute(change.Attribute, change.Values, change.Binary)})
	}
	if req.Assertion != "" {
		assertion, err := parseFilter("assertion", req.Assertion)
		if err != nil {
			return err
		}
		request.Assertion = &assertion
	}
	return c.done(c.server.dir.Modify(c.ctx, c.caller, request))
}

func (c *call) delete(req api.Delete) error {
	if req.DN == "" {
		return missing("dn")
	}
	return c.done(c.server.dir.Delete(c.ctx, c.caller, directory.DeleteRequest{DN: req.DN, Subtree: req.Subtree}))
}

func (c *call) rename(req api.Rename) error {
	if req.DN == "" {
		return missing("dn")
	}
	request := directory.RenameRequest{
		DN: req.DN, NewRDN: req.NewRDN, NewParent: req.NewParent, DeleteOldRDN: !req.KeepOldRDN, Conditions: nameAfter(),
	}
	if err := c.server.dir.Rename(c.ctx, c.caller, request); err != nil {
		return err
	}
	_, parent := api.SplitDN(req.DN)
	if req.NewParent == "" {
		req.NewParent = parent
	}
	return c.named(http.StatusOK, request.After, req.NewRDN+","+req.NewParent)
}
