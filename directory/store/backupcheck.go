package store

import "io"

// CheckBackup reads a backup to its end, and returns how many entries it holds if it is whole.
func CheckBackup(from io.Reader) (entries int, err error) {
	r, err := newBackupReader(from)
	if err != nil {
		return 0, err
	}
	for {
		key, _, err := r.next()
		if err != nil || key == nil {
			return entries, err
		}
		if key[0] == spaceRecord {
			entries++
		}
	}
}
