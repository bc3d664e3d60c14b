package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/internal/place"
)

func backupOf(t *testing.T, s *Store) []byte {
	t.Helper()
	var backup bytes.Buffer
	look(t, s, func(v *View) {
		if err := v.WriteBackup(&backup); err != nil {
			t.Fatal(err)
		}
	})
	return backup.Bytes()
}

func restored(t *testing.T, backup []byte) *Store {
	t.Helper()
	s := open(t, t.TempDir())
	if err := s.Restore(bytes.NewReader(backup)); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestRestoreReplacesEverything(t *testing.T) {
	source, _ := withAnn(t)
	backup := backupOf(t, source)
	target := planted(t)
	update(t, target, func(tx *Tx) {
		create(tx, place.Account, create(tx, place.OU, place.MasterID, "ou=gone").ID, "uid=gone")
	})
	if err := target.Restore(bytes.NewReader(backup)); err != nil {
		t.Fatal(err)
	}
	wantTree(t, target, master, "uid=ann,"+master)
	if !bytes.Equal(backupOf(t, reopen(t, target)), backup) {
		t.Error("the restored store differs")
	}
}

func TestADamagedBackupChangesNothing(t *testing.T) {
	source := planted(t)
	update(t, source, func(tx *Tx) { fill(tx, 0) })
	backup := backupOf(t, source)
	target, _ := withAnn(t)
	flipped, newer := slices.Clone(backup), slices.Clone(backup)
	flipped[len(flipped)/2]++
	newer[len(backupMagic)]++
	for want, damaged := range map[string][]byte{
		"cut short": backup[:len(backup)-1], "damaged": flipped, "not a backup": []byte("dn: dc=example\n"), "newer release": newer,
	} {
		if err := target.Restore(bytes.NewReader(damaged)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		wantTree(t, target, master, "uid=ann,"+master)
	}
	wantTree(t, reopen(t, target), master, "uid=ann,"+master)
}

// chain applies each batch to all its stores in turn, and keeps it.
type chain struct {
	stores []*Store
	log    [][]byte
}

func (*chain) Leading() error { return nil }
func (*chain) Confirm() error { return nil }

func (c *chain) Replicate(batch []byte) (err error) {
	c.log = append(c.log, batch)
	for _, s := range c.stores {
		err = errors.Join(err, s.Apply(uint64(len(c.log)), batch))
	}
	return err
}

func TestReplicasStayEqual(t *testing.T) {
	leader := planted(t)
	follower := restored(t, backupOf(t, leader))
	c := &chain{stores: []*Store{leader, follower}}
	leader.SetReplicator(c)
	update(t, leader, func(tx *Tx) {
		for i := range churnOUs {
			create(tx, place.OU, place.MasterID, fmt.Sprint("ou=", i))
		}
	})
	random := rand.New(rand.NewPCG(2, 2))
	for range 40 {
		update(t, leader, func(tx *Tx) { churn(tx, random) })
	}
	look(t, follower, func(v *View) { checkCache(t, v) })
	want := backupOf(t, leader)

	follower = reopen(t, follower)
	for i, batch := range c.log {
		if err := follower.Apply(uint64(i+1), batch); err != nil {
			t.Fatal("a batch that is replayed: ", err)
		}
	}
	if err := follower.Apply(99, c.log[5]); !errors.Is(err, ErrStaleBatch) {
		t.Errorf("a batch made on an old state: %v", err)
	}
	if !bytes.Equal(backupOf(t, follower), want) {
		t.Error("the stores differ")
	}

	local := func(tx *Tx) error { tx.NewID(); tx.AppendLog(nil); return nil }
	if err := follower.Update(t.Context(), local); !errors.Is(err, ErrUnwritable) {
		t.Errorf("a write outside the cluster: %v", err)
	}
	if err := errors.Join(follower.Detach(), follower.Update(t.Context(), local)); err != nil {
		t.Errorf("after Detach: %v", err)
	}
}

func TestAReplicaWithOtherDataStops(t *testing.T) {
	leader, _ := withAnn(t)
	other := planted(t)
	leader.SetReplicator(&chain{stores: []*Store{other}})
	err := leader.Update(t.Context(), func(tx *Tx) error { create(tx, place.Account, place.MasterID, "uid=bob"); return nil })
	if !errors.Is(err, ErrUnwritable) || other.Healthy() == nil {
		t.Errorf("got %v", err)
	}
	wantTree(t, other, master)
}
