package config

import (
	"errors"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

// zeroed applies a file to an empty Config, so that a key that it leaves out shows.
func zeroed(t *testing.T, name string) (c Config) {
	t.Helper()
	if faults := readFile(name, c.settings()); faults != nil {
		t.Fatal(strings.Join(faults, "\n"))
	}
	return c
}

func TestExampleHoldsTheDefaults(t *testing.T) {
	if got := zeroed(t, "../../configs/ambit.yaml"); !reflect.DeepEqual(got, Default()) {
		t.Errorf("\n got %+v\nwant %+v", got, Default())
	}
}

func TestManualHoldsTheDefaults(t *testing.T) {
	manual, err := os.ReadFile("../../docs/configuration.md")
	limits, limitsErr := os.ReadFile("../../docs/limits.md")
	if err := errors.Join(err, limitsErr); err != nil {
		t.Fatal(err)
	}
	manual = append(manual, limits...)
	var got Config
	for _, s := range got.settings() {
		row := regexp.MustCompile("(?m)^\\| `" + regexp.QuoteMeta(s.key) + "` \\| (?:`(.*?)`|none) \\|").FindSubmatch(manual)
		if row == nil {
			t.Errorf("%s has no row", s.key)
		} else if err := s.set(string(row[1])); err != nil {
			t.Errorf("%s: %v", s.key, err)
		}
	}
	if !reflect.DeepEqual(got, Default()) {
		t.Errorf("\n got %+v\nwant %+v", got, Default())
	}
}

func TestEveryLimitHasAKey(t *testing.T) {
	limits := reflect.ValueOf(zeroed(t, "../../configs/ambit.yaml").Limits)
	for field, value := range limits.Fields() {
		if value.IsZero() {
			t.Errorf("no key sets %s", field.Name)
		}
	}
}
