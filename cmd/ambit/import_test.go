package main

import (
	"testing"

	"example.com/ambit/internal/api"
)

func TestAnUnknownOutcomeIsNoRefusal(t *testing.T) {
	for refusal, definite := range map[*api.Error]bool{
		{Code: "unavailable", Message: "this node has no contact with a leader of the cluster, and nothing was changed"}:          true,
		{Code: "unavailable", Message: "contact with the cluster was lost during the write, which may or may not have been made"}: false,
		{Code: "internal"}: false,
	} {
		if isDefinite(refusal) != definite {
			t.Errorf("%v: want %v", refusal, definite)
		}
	}
}
