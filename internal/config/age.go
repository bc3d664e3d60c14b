package config

import "time"

// ParseAge reads a flag's length of time, written as those of the configuration are.
func ParseAge(text string) (time.Duration, bool) { return parseDuration(text) }
