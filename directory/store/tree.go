package store

import (
	"maps"
	"slices"

	"example.com/ambit/internal/place"
)

// Container is a container's entry with its position. It never changes.
type Container struct {
	*Entry
	DN       string
	Path     place.Path // ends with the container itself
	Children []place.ID // the containers directly below, in order of ID

	rdnKey string
}

type containerName struct {
	parent place.ID
	rdnKey string
}

// tree is every container, in memory. A published tree never changes: a write works on a clone.
type tree struct {
	byID   map[place.ID]*Container
	byName map[containerName]place.ID
}

func newTree() *tree {
	return &tree{byID: map[place.ID]*Container{}, byName: map[containerName]place.ID{}}
}

func (t *tree) clone() *tree { return &tree{byID: maps.Clone(t.byID), byName: maps.Clone(t.byName)} }

// put adds, changes or moves a container. Its parent must be in the tree.
func (t *tree) put(e *Entry, rdnKey string) {
	c := Container{Entry: e, rdnKey: rdnKey}
	if old := t.byID[e.ID]; old != nil {
		if old.Parent == e.Parent && old.RDN == e.RDN {
			c.DN, c.Path, c.Children = old.DN, old.Path, old.Children
			t.byID[e.ID] = &c
			return
		}
		c.Children = old.Children
		t.remove(e.ID)
	}
	t.byName[containerName{e.Parent, rdnKey}] = e.ID
	t.editChildren(e.Parent, func(ids []place.ID) []place.ID {
		i, _ := slices.BinarySearch(ids, e.ID)
		return slices.Insert(ids, i, e.ID)
	})
	t.position(c)
}

func (t *tree) remove(id place.ID) {
	c := t.byID[id]
	delete(t.byID, id)
	delete(t.byName, containerName{c.Parent, c.rdnKey})
	t.editChildren(c.Parent, func(ids []place.ID) []place.ID {
		return slices.DeleteFunc(ids, func(child place.ID) bool { return child == id })
	})
}

func (t *tree) editChildren(id place.ID, edit func([]place.ID) []place.ID) {
	if old := t.byID[id]; old != nil {
		c := *old
		c.Children = edit(slices.Clone(old.Children))
		t.byID[id] = &c
	}
}

// position works out the DN and path of a container and of all below it.
func (t *tree) position(c Container) {
	c.DN, c.Path = c.RDN, place.Path{c.ID}
	if parent := t.byID[c.Parent]; parent != nil {
		c.DN, c.Path = c.RDN+","+parent.DN, parent.Path.Down(c.ID)
	}
	t.byID[c.ID] = &c
	for _, child := range c.Children {
		t.position(*t.byID[child])
	}
}

// loadTree reads the containers, and reports one that the suffix does not lead to.
func (v *View) loadTree() *tree {
	t, children := newTree(), map[place.ID][]place.ID{}
	for key := range v.keys([]byte{spaceContainer}) {
		e := v.stored(lastID(key))
		if e == nil {
			v.failDamaged("the container %d has no record", lastID(key))
			return t
		}
		c := &Container{Entry: e, rdnKey: v.rdnKey(e)}
		t.byID[e.ID], t.byName[containerName{e.Parent, c.rdnKey}] = c, e.ID
		children[e.Parent] = append(children[e.Parent], e.ID)
	}
	for id, c := range t.byID {
		c.Children = children[id]
	}
	if suffix := t.byID[place.SuffixID]; suffix != nil {
		t.position(*suffix)
	}
	for _, c := range t.byID {
		if c.Path == nil {
			v.failDamaged("the suffix does not lead to the container %d", c.ID)
		}
	}
	return t
}
