package ldif

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
)

const maxFileValueBytes = 16 << 20

// fetch returns the value that a ":<" line points to.
func (r *Reader) fetch(address string) (string, error) {
	if r.Folder == "" {
		return "", errors.New(`values from files (":<") are not accepted here: give the value in base64`)
	}
	path, err := localPath(address)
	if err != nil {
		return "", err
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(r.Folder, path)
	}
	// Asked before opening, since opening a pipe would wait for ever.
	switch info, err := os.Stat(path); {
	case err != nil:
		return "", err
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("%s is not a regular file", path)
	case info.Size() > maxFileValueBytes:
		return "", fmt.Errorf("%s is larger than 16 MiB", path)
	}
	value, err := os.ReadFile(path)
	return string(value), err
}

func localPath(address string) (string, error) {
	u, err := url.Parse(address)
	switch {
	case err != nil || u.Scheme != "file":
		return "", errors.New(`only file: URLs are read after ":<"`)
	case u.Opaque != "":
		return url.PathUnescape(u.Opaque)
	case u.Host == ".":
		return "." + u.Path, nil
	case u.Host != "" && u.Host != "localhost":
		return "", errors.New("the URL names a host: write file:///absolute/path or file:relative/path")
	}
	return u.Path, nil
}
