package budget

import "testing"

func TestShares(t *testing.T) {
	b := &Budget{Size: 10}
	var shares [2]Share
	for i, step := range []struct {
		share int
		take  int64 // 0 releases
		want  bool
	}{
		{0, 6, true}, {1, 5, false}, {1, 4, true}, {0, 1, false},
		{1, 0, true}, {1, 0, true}, {0, 20, true}, {1, 1, false},
		{0, 0, true}, {1, 9, true}, {0, 1, true}, {0, 1, false},
	} {
		if step.take == 0 {
			shares[step.share].Release()
		} else if got := shares[step.share].Take(b, step.take); got != step.want {
			t.Fatalf("step %d: got %t", i, got)
		}
	}
}
