package config

import "reflect"

// Changes returns the keys whose values differ, in the order of the manual.
func Changes(from, to Config) (keys []string) {
	before := from.settings()
	for i, s := range to.settings() {
		if !reflect.DeepEqual(before[i].field.Interface(), s.field.Interface()) {
			keys = append(keys, s.key)
		}
	}
	return keys
}
