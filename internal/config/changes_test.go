package config

import (
	"slices"
	"testing"
)

func TestChanges(t *testing.T) {
	changed := Default()
	if keys := Changes(Default(), changed); keys != nil {
		t.Errorf("got %v between equals", keys)
	}
	changed.Data, changed.Lockout.Threshold, changed.Throttle.Exempt = "elsewhere", 9, nil
	changed.Store.Indexes, changed.Upstreams = []string{"sn"}, []Upstream{{CAFile: "ca.pem"}}
	want := []string{"data", "lockout.threshold", "throttle.exempt", "store.indexes", "upstreams"}
	if keys := Changes(Default(), changed); !slices.Equal(keys, want) {
		t.Errorf("got %v, want %v", keys, want)
	}
}
