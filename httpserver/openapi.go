package httpserver

import (
	_ "embed"
	"sync"

	"go.yaml.in/yaml/v3"
)

//go:embed openapi.yaml
var openAPISource []byte

// openAPIDocument is kept as YAML, which people can edit, and served as JSON.
var openAPIDocument = sync.OnceValues(func() (document map[string]any, err error) {
	err = yaml.Unmarshal(openAPISource, &document)
	return document, err
})

func (c *call) openAPI() error { return c.answer(openAPIDocument()) }
