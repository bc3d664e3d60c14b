package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
	"example.com/ambit/internal/config"
	"example.com/ambit/internal/control"
)

// addClusterRoutes adds what only the owner of a node's files may ask.
func addClusterRoutes(routes *http.ServeMux, d *directory.Directory) {
	routes.Handle("POST "+control.Prefix+"/cluster/token", control.JSON(func(ctx context.Context, lifetime time.Duration) (r joinToken, err error) {
		r.Token, err = d.InviteNode(ctx, d.Owner(), lifetime)
		return r, err
	}))
	routes.Handle("POST "+control.Prefix+"/cluster/remove", control.JSON(func(ctx context.Context, r removedNode) (removedNode, error) {
		return r, d.RemoveNode(ctx, d.Owner(), r.Name)
	}))
	routes.Handle("POST "+control.Prefix+"/cluster/rescue", control.JSON(func(ctx context.Context, r rescueRequest) (string, error) {
		if !d.InCluster() {
			return "", nil
		}
		return d.Rescue(ctx, r.Name, r.Password)
	}))
}

type rescueRequest struct{ Name, Password string }

// rescueNode has a running node rescue an account, since a cluster's data changes no other way. For a single node it returns inUse.
func rescueNode(cmd *cobra.Command, cfg config.Config, request rescueRequest, inUse error) (account string, err error) {
	err = withRunningServer(cmd, cfg, func(c *apiclient.Client) error { return c.Control(cmd.Context(), "/cluster/rescue", request, &account) })
	if errors.Is(err, control.ErrNoServer) || err == nil && account == "" {
		return "", inUse
	}
	return account, err
}

// askNode sends a request to the server that runs on the data directory, and prints the reply.
func askNode[Reply fmt.Stringer](cmd *cobra.Command, path string, request any) error {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	var reply Reply
	err = withRunningServer(cmd, cfg, func(c *apiclient.Client) error { return c.Control(cmd.Context(), path, request, &reply) })
	if errors.Is(err, control.ErrNoServer) {
		return withHint(err, "this needs a node that is running: ambit serve --data %s", cfg.Data)
	} else if err != nil {
		return err
	}
	return printResult(cmd, reply)
}

type joinToken struct {
	Token string `json:"token"`
}

func (t joinToken) String() string { return t.Token }

func newClusterTokenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "token --data DIR [--valid DURATION]",
		Short: "Print a token with which one node can join",
		Long: `Print a token with which one node can join. Run it beside any node that is served.
Whoever has the token can take a copy of all data and secrets, once.`,
		Args: noArguments,
	}
	lifetime := cmd.Flags().Duration("valid", 15*time.Minute, "the token expires after `DURATION`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return askNode[joinToken](cmd, "/cluster/token", *lifetime)
	}
	return cmd
}

type removedNode struct {
	Name string `json:"removed"`
}

func (r removedNode) String() string {
	return "Removed " + r.Name + ". Stop it and erase its data directory, which still holds every secret."
}

func newClusterRemoveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "remove --data DIR NAME",
		Short: "Take a node out of the cluster",
		Long:  "Take a node out of the cluster for good, whether it runs or not. Run it beside any node that is served.",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("name the node; ambit cluster status lists them")
			}
			return noArguments(cmd, args[1:])
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return askNode[removedNode](cmd, "/cluster/remove", removedNode{args[0]})
		},
	}
}

func newClusterStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status (--data DIR | --as NAME)",
		Short: "Show the nodes, as one of them sees them",
		Args:  noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var status clusterStatus
			if err := withClient(cmd, func(c *apiclient.Client) error { return c.Get(cmd.Context(), "/cluster", nil, &status) }); err != nil {
				return err
			}
			return printResult(cmd, status)
		},
	}
	addServerFlags(cmd)
	return cmd
}

type clusterStatus api.Cluster

func (s clusterStatus) String() string {
	var text strings.Builder
	switch {
	case s.Node == "":
		return "This is a single node."
	case s.MaxStaleSeconds == 0:
		fmt.Fprintf(&text, "The node %s is not running.\n\n", s.Node)
	case s.Quorum:
		fmt.Fprintf(&text, "As %s sees it, %s leads, and %d of %d voters answer.\n\n", s.Node, s.Leader, s.Reachable, s.Voters)
	default:
		fmt.Fprintf(&text, "%s has no leader and takes no writes; %d of %d voters answer.\n\n", s.Node, s.Reachable, s.Voters)
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NODE\tADDRESS\tROLE\tAPPLIED\tLAG\tVERSION\tSTATE")
	for _, m := range s.Members {
		state := "ready"
		switch {
		case m.Diverged:
			state = "diverged"
		case m.Damage != "" && m.Fault == "":
			state = "damaged"
		case !m.Ready:
			state = cmp.Or(m.Fault, "not ready")
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%d\t%s\t%s\n", m.Name, m.Address, cmp.Or(m.Role, "-"), m.Applied, m.Lag, cmp.Or(m.Version, "-"), state)
	}
	_ = table.Flush() // to memory
	for _, m := range s.Members {
		if m.Damage != "" {
			fmt.Fprintf(&text, "\n%s: %s\n", m.Name, m.Damage)
		} else if m.Diverged {
			fmt.Fprintf(&text, "\n%s: its data differs from another node's, and no majority has settled which is right\n", m.Name)
		}
	}
	return strings.TrimSpace(text.String())
}
