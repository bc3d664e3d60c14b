//go:build linux

package faults

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"golang.org/x/sys/unix"
)

const mib = 1 << 20

// get fetches a path from the metrics address.
func (s *site) get(path string) (status int, body string) {
	s.t.Helper()
	response, err := (&http.Client{Timeout: hangLimit}).Get("http://" + s.Metrics + path)
	must(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(s.t, err)
	return response.StatusCode, string(text)
}

// numberAfter reads the figure on the line that starts with label, or gives 0.
func numberAfter(label, text string) (n float64) {
	if match := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(label) + `\s+(\S+)`).FindStringSubmatch(text); match != nil {
		n, _ = strconv.ParseFloat(match[1], 64)
	}
	return n
}

func (s *site) metric(series string) float64 {
	s.t.Helper()
	_, text := s.get("/metrics")
	return numberAfter(series, text)
}

// memory is the server's resident memory that is not file cache, in MiB.
func (s *site) memory() float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.Pid())) // a process that has gone has none
	return numberAfter("RssAnon:", string(status)) / 1024
}

func (s *site) storeFiles(pattern string) []string {
	files, _ := filepath.Glob(filepath.Join(s.data, "store", pattern)) // the patterns are valid
	return files
}

// diskUsed counts blocks, since Badger's logs are sparse. It is in MiB, without the spare file.
func (s *site) diskUsed() (used float64) {
	for _, file := range s.storeFiles("*") {
		var info unix.Stat_t
		if filepath.Base(file) != "SPARE" && unix.Stat(file, &info) == nil { // else it was removed just now
			used += float64(info.Blocks) * 512 / mib
		}
	}
	return used
}
