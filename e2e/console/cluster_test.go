package console

import (
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"example.com/ambit/internal/demo"
	"example.com/ambit/internal/rig"
)

func TestClusterPage(t *testing.T) {
	b := loggedOn(t, "admin")
	b.click("Cluster")
	b.sees(".state", "A single node")

	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, dir := t.Context(), t.TempDir()
	binary, err := rig.Build(ctx, dir, rig.TestBuildFlags()...)
	must(err)
	first := filepath.Join(dir, "paris")
	must(rig.InitAmbit(ctx, binary, first, demo.Password))
	_, err = rig.Cluster(ctx, binary, "init", "--data", first, "--name", "paris", "--address", "127.0.0.1:0")
	must(err)
	node, err := rig.StartAmbit(ctx, binary, "--data", first)
	must(err)
	defer node.Kill()
	must(node.Await(ctx, func() bool {
		return rig.JoinCluster(ctx, binary, first, filepath.Join(dir, "oslo"), "--name", "oslo", "--address", "127.0.0.1:0") == nil
	}))

	b.do(chromedp.Navigate("http://" + node.HTTP + "/"))
	b.logOn("admin", demo.Password)
	b.sees("h1", "Welcome")
	b.click("Cluster")
	b.sees(".notice", "paris cannot reach oslo")
	b.expect("tbody span.name", "oslo", "paris (this one)")
	b.expect("tbody .badge", "Joining", "Unreachable", "Leader", "Ready")
	b.inspect("cluster")
}
