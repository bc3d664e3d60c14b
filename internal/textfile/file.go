package textfile

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// maxBytes keeps a wrong path, such as that of a disk image, from being read into memory.
const maxBytes = 1 << 20

// Read returns the text of a file of up to 1 MiB.
func Read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	r, err := NewReader(f, path, "")
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxBytes {
		return nil, fmt.Errorf("%s is larger than 1 MiB: is it the right file?", path)
	}
	return text, nil
}

// ReadSecret returns the text of a file without one trailing line end. Nothing
// else is trimmed, since it may be part of the secret. An empty secret is an error.
func ReadSecret(path string) (string, error) {
	text, err := Read(path)
	if err != nil {
		return "", err
	}
	secret := strings.TrimSuffix(string(text), "\n")
	if strings.TrimSpace(secret) == "" {
		return "", fmt.Errorf("%s is empty: write the secret on its first line", path)
	}
	return secret, nil
}
