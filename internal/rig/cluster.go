package rig

import (
	"context"
	"encoding/json"
	"strings"

	"example.com/ambit/directory/cluster"
)

// Cluster runs ambit cluster with the arguments, and returns what it printed.
func Cluster(ctx context.Context, binary string, args ...string) (string, error) {
	return run(AmbitCommand(ctx, binary, append([]string{"cluster"}, args...)...))
}

// JoinCluster makes a node in data with a token from the running node in member. The flags are those of ambit cluster join.
func JoinCluster(ctx context.Context, binary, member, data string, flags ...string) error {
	token, err := Cluster(ctx, binary, "token", "--data", member)
	if err != nil {
		return err
	}
	join := AmbitCommand(ctx, binary, append([]string{"cluster", "join", "--data", data, "--token-file", "-"}, flags...)...)
	join.Stdin = strings.NewReader(token)
	_, err = run(join)
	return err
}

// ClusterStatus asks the node in data.
func ClusterStatus(ctx context.Context, binary, data string) (status cluster.Status, err error) {
	text, err := Cluster(ctx, binary, "status", "--json", "--data", data)
	if err == nil {
		err = json.Unmarshal([]byte(text), &status)
	}
	return status, err
}
