package policy

import (
	"testing"

	"example.com/ambit/internal/place"
)

func TestMakerAndNamedChecker(t *testing.T) {
	const self, other place.ID = 20, 21
	actor, first := rules.Actor(account(self, inEMEA, All, 50)), rules.Actor(account(place.FirstID, inMaster, 0, 0))
	for name, c := range map[string]struct {
		got  Decision
		want Decision
	}{
		"the maker":                        {actor.MayActAsMaker(self), allow(Granted)},
		"not the maker":                    {actor.MayActAsMaker(other), deny(ruleMakerOnly)},
		"the first administrator as maker": {first.MayActAsMaker(other), deny(ruleMakerOnly)},
		"nobody as maker":                  {new(Actor).MayActAsMaker(0), deny(ruleMakerOnly)},
		"no checker is named":              {actor.MayStandAsChecker(0), allow(Granted)},
		"the named checker":                {actor.MayStandAsChecker(self), allow(Granted)},
		"another is named":                 {actor.MayStandAsChecker(other), deny(ruleNamedChecker)},
		"the first administrator, unnamed": {first.MayStandAsChecker(other), deny(ruleNamedChecker)},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, c.got, c.want)
		}
	}
	if got := actor.MayActAsMaker(other).Reason(); got != "only the maker of an operation may do this" {
		t.Errorf("not the maker: %q", got)
	}
	if got := actor.MayStandAsChecker(other).Reason(); got != "the maker has named another checker" {
		t.Errorf("another is named: %q", got)
	}
}
