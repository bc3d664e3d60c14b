package config

import (
	"testing"

	"example.com/ambit/internal/released"
)

func TestReleasedKeys(t *testing.T) {
	var lines []string
	for _, s := range new(Config).settings() {
		lines = append(lines, s.key+" "+Variable(s.flag()))
	}
	for _, s := range new(Upstream).settings() {
		lines = append(lines, s.key) // in the file only
	}
	released.Keep(t, "keys.txt", lines)
}
