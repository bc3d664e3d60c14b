package maintenance

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Salvage fills an empty store with what is whole of a damaged one, and lists what is not. Like a restore, it passes no gate.
func (svc *Service) Salvage(ctx context.Context, remains *store.Remains) (losses []string, err error) {
	lost, err := json.Marshal(audit.Event{Action: "lost", Outcome: audit.Done, Global: true, Message: "this record was lost to damage"})
	if err != nil {
		return nil, err
	}
	return svc.Store.Salvage(ctx, remains, store.StandIns{LogRecord: lost, Entry: svc.standIn})
}

// RecordSalvage follows Salvage, once the directory is open.
func (svc *Service) RecordSalvage(ctx context.Context, losses int) error {
	return svc.RecordMembership(ctx, "salvage", fmt.Sprintf("the directory was salvaged, with %d losses", losses))
}

// standIn makes the least entry that can take the place of a lost container, or of the first administrator.
func (svc *Service) standIn(v *store.View, e *store.Entry) error {
	name, err := v.Schema().ParseName(e.RDN)
	if err != nil || len(name) == 0 {
		return cmp.Or(err, errors.New("it has no name"))
	}
	naming := name[0].AVAs[0]
	e.UUID, e.Created = uuid.New(), store.Stamp{By: place.FirstID, At: svc.Options.Now().Unix()}
	e.Modified = e.Created
	e.Kind = place.OU
	e.Set(attr.Class, "top", cmp.Or(suffixClasses[naming.Type], "container"))
	switch {
	case e.ID == place.SuffixID:
		var random [12]byte
		_, _ = rand.Read(random[:]) // never fails
		e.Kind = place.Suffix
		e.Set(attr.SID, ad.DomainSID(random))
	case e.ID == place.FirstID:
		e.Kind = place.Account
		describeFirst(e)
	case naming.Type == attr.DC:
		e.Kind = place.Domain
		e.Set(attr.SID, v.Container(place.SuffixID).Value(attr.SID))
	}
	e.Set(naming.Type, naming.Value)
	return nil
}
