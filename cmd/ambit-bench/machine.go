package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"
)

func hardware() string {
	text := fmt.Sprintf("%s/%s, %d cores of %s", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(),
		cmp.Or(procField("/proc/cpuinfo", "model name"), "an unknown processor"))
	if memory := procBytes("/proc/meminfo", "MemTotal"); memory > 0 {
		text += fmt.Sprintf(", %.0f GiB", float64(memory)/(1<<30))
	}
	return text
}

// anonymousRSS leaves out mapped files, which both servers use and the kernel can drop.
func anonymousRSS(pid int) int64 {
	return procBytes(fmt.Sprintf("/proc/%d/status", pid), "RssAnon")
}

// procBytes reads a field such as "MemTotal: 512 kB". It is 0 where there is none.
func procBytes(path, name string) int64 {
	kib, _ := strconv.ParseInt(strings.TrimSuffix(procField(path, name), " kB"), 10, 64)
	return kib << 10
}

func procField(path, name string) string {
	text, _ := os.ReadFile(path) // only Linux has these files
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// peakMemory samples a process until ctx ends, and then sends the most that it saw.
func peakMemory(ctx context.Context, pid int) <-chan int64 {
	result := make(chan int64, 1)
	go func() {
		tick := time.NewTicker(100 * time.Millisecond)
		defer tick.Stop()
		for peak := int64(0); ; {
			peak = max(peak, anonymousRSS(pid))
			select {
			case <-ctx.Done():
				result <- peak
				return
			case <-tick.C:
			}
		}
	}()
	return result
}
