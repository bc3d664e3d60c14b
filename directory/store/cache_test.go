package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"example.com/ambit/internal/place"
)

const (
	churnOUs   = 3
	churnNames = 12
)

// answers asks a view everything that the cache can answer.
func answers(v *View) (all []string) {
	add := func(e *Entry) {
		if e != nil {
			all = append(all, fmt.Sprint(e.ID, v.DN(e), e.Attrs))
		}
	}
	for id := range v.lastID + 2 {
		add(v.Entry(id))
	}
	for ou := range place.ID(churnOUs) {
		for e := range v.Children(place.MasterID+1+ou, 0) {
			add(e)
		}
		for n := range churnNames {
			name, _ := v.Schema().ParseName(fmt.Sprint("uid=u", n))
			add(v.Child(place.MasterID+1+ou, name.Key()))
		}
	}
	for n := range churnNames {
		term, _ := v.EqualTerm(attrUID, fmt.Sprint("u", n))
		for at := range v.Lookup(term) {
			if e := v.At(at); e != nil && e.Value(attrUID) == fmt.Sprint("u", n) {
				add(e)
			}
		}
	}
	return all
}

func checkCache(t *testing.T, v *View) {
	t.Helper()
	bare := *v
	bare.cache = nil
	if got, want := answers(v), answers(&bare); !slices.Equal(got, want) {
		t.Errorf("at version %d the cache gives\n%q, Badger\n%q", v.version, got, want)
	}
}

// churn adds, renames, moves or deletes an account.
func churn(tx *Tx, random *rand.Rand) {
	parent, uid := place.MasterID+1+place.ID(random.IntN(churnOUs)), fmt.Sprint("u", random.IntN(churnNames))
	name, _ := tx.Schema().ParseName("uid=" + uid)
	other := tx.Entry(1 + place.ID(random.IntN(int(tx.lastID))))
	switch e := tx.Child(parent, name.Key()); {
	case e != nil:
		tx.Delete(e.ID)
	case other != nil && other.Kind == place.Account:
		other.Parent, other.RDN = parent, name.String()
		other.Set(attrUID, uid)
		tx.Put(other)
	default:
		create(tx, place.Account, parent, name.String())
	}
}

func TestTheCacheAnswersAsBadgerDoes(t *testing.T) {
	for _, budget := range []int64{1 << 20, 2000} {
		t.Run(fmt.Sprint("budget ", budget), func(t *testing.T) {
			s, random := planted(t), rand.New(rand.NewPCG(1, uint64(budget)))
			s.writer.opts.CacheBytes = budget
			update(t, s, func(tx *Tx) {
				for i := range churnOUs {
					create(tx, place.OU, place.MasterID, fmt.Sprint("ou=", i))
				}
			})
			var held []*View
			for step := range 120 {
				err := s.Update(t.Context(), func(tx *Tx) error {
					if step%40 == 0 {
						tx.cache = nil // starts a new one, which fills while the writes go on
					}
					for range 1 + random.IntN(3) {
						churn(tx, random)
					}
					checkCache(t, &tx.View)
					if step%7 == 3 {
						return errGiveUp
					}
					return nil
				})
				v, viewErr := s.View()
				if viewErr != nil || err != nil && !errors.Is(err, errGiveUp) {
					t.Fatal(err, viewErr)
				}
				for step%40 == 10 && !v.cache.filled.Load() {
					runtime.Gosched()
				}
				checkCache(t, v)
				held = append(held, v)
			}
			for _, v := range held {
				checkCache(t, v)
				v.Release()
			}
		})
	}
}
