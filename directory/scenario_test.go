package directory_test

import (
	"testing"

	"example.com/ambit/internal/scenario"
)

func TestScenarios(t *testing.T) { scenario.Run(t, scenario.Direct) }
