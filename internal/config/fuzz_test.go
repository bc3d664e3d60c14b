package config

import (
	"os"
	"strings"
	"testing"
)

// FuzzFile reads any text as the configuration. Every fault must name the file.
func FuzzFile(f *testing.F) {
	example, err := os.ReadFile("../../configs/ambit.yaml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(example)
	f.Add([]byte("sessions: {interactive: &a {max_length: 1.5d}, service: *a}\nstore: {cache_size: 1.5 GiB, indexes: [title]}\n"))
	f.Add([]byte("upstreams:\n- {domain: corp, urls: ['ldaps://dc.example.com'], base_dn: dc=a, sync_interval: 5m}\nthrottle: {exempt: ['::1']}\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		c := Default()
		for _, fault := range apply("the-file", text, c.settings()) {
			if !strings.HasPrefix(fault, "the-file") {
				t.Errorf("the fault has no place: %s", fault)
			}
		}
		c.check()
	})
}
