package upstream

import (
	"context"
	"errors"

	"github.com/google/uuid"
)

// Up to this many objects, or one in fetchShare, are read one by one. That needs no index. For more, one search is quicker.
const (
	fetchSingly = 100
	fetchShare  = 20
)

var errStopped = errors.New("the visit has failed")

// Fetch reads the attributes of some items, given in the listing's order, and hands over each object
// as it comes: parents first, and without references. One that has moved or gone meanwhile becomes Unread.
func (c *Client) Fetch(ctx context.Context, l *Listing, items []*Item, visit func(*Object) error) error {
	if len(items) == 0 {
		return nil
	}
	wanted := make(map[uuid.UUID]*Item, len(items))
	for _, item := range items {
		wanted[item.ID] = item
	}
	var failure error // of visit, which says nothing about the server
	hand := func(o *Object) error {
		if o == nil || wanted[o.ID] == nil || wanted[o.ID].DN != o.DN {
			return nil
		}
		o.Parent = wanted[o.ID].Parent
		delete(wanted, o.ID)
		if failure = visit(o); failure != nil {
			return errStopped
		}
		return nil
	}
	err := c.onSameServer(ctx, l, func(conn *conn) error {
		read := conn.fetchEach
		if len(items) > max(fetchSingly, len(l.Items)/fetchShare) {
			read = conn.fetchAll
		}
		if err := read(&c.config, items, hand); !errors.Is(err, errStopped) {
			return err
		}
		return nil
	})
	if err != nil || failure != nil {
		return errors.Join(err, failure)
	}
	for id, item := range wanted {
		l.Unread[id] = item.DN
	}
	return nil
}

func (c *conn) fetchEach(config *Config, items []*Item, hand func(*Object) error) error {
	attributes := c.attributes(config)
	for _, item := range items {
		o, err := c.objectAt(item.DN, c.root.withID(item.ID), attributes)
		if err == nil {
			err = hand(o)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *conn) fetchAll(config *Config, items []*Item, hand func(*Object) error) error {
	attributes := c.attributes(config)
	containers, err := c.objects(config.BaseDN, "(|"+c.root.containers+")", attributes)
	if err != nil {
		return err
	}
	byID := make(map[uuid.UUID]*Object, len(containers))
	for _, o := range containers {
		byID[o.ID] = o
	}
	for _, item := range items {
		if err := hand(byID[item.ID]); err != nil {
			return err
		}
	}
	return c.search(config.BaseDN, "(|"+c.root.accounts+c.root.groups+")", attributes, func(e entry) error {
		o, err := c.root.object(e)
		if err != nil {
			return err
		}
		return hand(o)
	})
}
