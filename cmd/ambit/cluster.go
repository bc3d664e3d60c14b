package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/directory/cluster"
	"example.com/ambit/internal/textfile"
)

const (
	defaultNodeAddress = "127.0.0.1:7389"
	maxJoinTokenBytes  = 64 << 10
)

func newClusterCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "cluster", Short: "Run the directory on several nodes", Args: noArguments,
		Example: `  ambit cluster init  --data ./a --name a --address 127.0.0.1:7389
  ambit serve         --data ./a &
  ambit cluster token --data ./a | ambit cluster join --data ./b --name b --address 127.0.0.1:7390 --token-file -`,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say what to do: init, token, join, status, remove or recover")
		},
	}
	for _, sub := range []*cobra.Command{
		newClusterInitCommand(), newClusterTokenCommand(), newClusterJoinCommand(),
		newClusterStatusCommand(), newClusterRemoveCommand(), newClusterRecoverCommand(),
	} {
		addStoreFlags(sub)
		addJSONFlag(sub)
		cmd.AddCommand(sub)
	}
	return cmd
}

func addSeatFlags(cmd *cobra.Command) {
	cmd.Flags().String("name", "", "call this node `NAME` (default: the host's name)")
	cmd.Flags().String("address", defaultNodeAddress, "the other nodes reach this one at `HOST:PORT`")
	cmd.Flags().String("listen", "", "listen for them on `HOST:PORT`, if that is not the address")
}

func seatOf(cmd *cobra.Command) cluster.Seat {
	flag := func(name string) string { return cmd.Flags().Lookup(name).Value.String() }
	host, _ := os.Hostname() // with none, the name is asked for
	return cluster.Seat{Name: cmp.Or(flag("name"), host), Address: flag("address"), Listen: flag("listen")}
}

// seatResult is a node that a command has made.
type seatResult struct {
	cluster.Seat
	text string
}

func (r seatResult) String() string { return r.text }

func printSeat(cmd *cobra.Command, seat cluster.Seat, what, data string) error {
	return printResult(cmd, seatResult{seat, fmt.Sprintf("The node %s at %s %s.\nStart it with: ambit serve --data %s", seat.Name, seat.Address, what, data)})
}

// reseat runs work on a directory that is not served.
func reseat(cmd *cobra.Command, work func(*directory.Directory) (cluster.Seat, error)) (seat cluster.Seat, data string, err error) {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return seat, "", err
	}
	d, err := openOffline(cmd, cfg)
	if err != nil {
		return seat, "", err
	}
	seat, err = work(d)
	return seat, cfg.Data, errors.Join(err, d.Close())
}

func newClusterInitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init --data DIR [--name NAME] [--address HOST:PORT]",
		Short: "Make a single node the first of a cluster",
		Long:  "Make a single node the first of a cluster, with all its data. The server must be stopped.",
		Args:  noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			seat, data, err := reseat(cmd, func(d *directory.Directory) (cluster.Seat, error) { return d.InitCluster(cmd.Context(), seatOf(cmd)) })
			if err != nil {
				return err
			}
			return printSeat(cmd, seat, "is the first of a new cluster", data)
		},
	}
	addSeatFlags(cmd)
	return cmd
}

func newClusterJoinCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "join --data DIR --token-file FILE [--name NAME] [--address HOST:PORT]",
		Short: "Make a new node, with a copy of a cluster's data",
		Long: `Make a new node in DIR, which must be absent or empty. It gets the cluster's data
and the authenticators' key file now, and its vote once it is served and has caught up.`,
		Args: noArguments, RunE: runClusterJoin,
	}
	addSeatFlags(cmd)
	cmd.Flags().String("token-file", "", "read the token of ambit cluster token from `FILE`, or with - from standard input")
	return cmd
}

func runClusterJoin(cmd *cobra.Command, _ []string) error {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	token, err := readJoinToken(cmd)
	if err != nil {
		return err
	}
	options := directoryOptions(cfg, newLogger(cmd.ErrOrStderr(), cfg.Log))
	seat, err := directory.JoinCluster(cmd.Context(), cfg.Data, seatOf(cmd), token, options)
	if err != nil {
		return err
	}
	return printSeat(cmd, seat, "has joined", cfg.Data)
}

func readJoinToken(cmd *cobra.Command) (string, error) {
	switch file, _ := cmd.Flags().GetString("token-file"); {
	case file == "":
		return "", usagef("give --token-file a file that holds the output of ambit cluster token, or - for standard input")
	case file == "-":
		text, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), maxJoinTokenBytes))
		return string(text), err
	case cluster.IsToken(file): // an error about the file would repeat it
		return "", usagef("--token-file takes the name of a file, not the token, which others could see there")
	default:
		return textfile.ReadSecret(file)
	}
}

func newClusterRecoverCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "recover --data DIR [--single] --yes",
		Short: "Go on with one node after the quorum is lost for good",
		Long: `Make this node the only one of a new cluster, or with --single a single node. The
server must be stopped. Writes that never reached this node are lost, and no other
node of the old cluster can come back but by joining with an empty data directory.

Stop all other nodes first, and do this on the one that has applied the most.`,
		Args: noArguments, RunE: runClusterRecover,
	}
	cmd.Flags().Bool("single", false, "become a single node")
	cmd.Flags().Bool("yes", false, "confirm that the other nodes are stopped, and stay so")
	return cmd
}

func runClusterRecover(cmd *cobra.Command, _ []string) error {
	single, _ := cmd.Flags().GetBool("single")
	if yes, _ := cmd.Flags().GetBool("yes"); !yes {
		return usagef("this parts the node from its cluster for good: stop the other nodes, and confirm with --yes")
	}
	seat, data, err := reseat(cmd, func(d *directory.Directory) (cluster.Seat, error) { return d.RecoverCluster(cmd.Context(), single) })
	switch {
	case err != nil:
		return err
	case single:
		return printResult(cmd, seatResult{seat, "This is a single node now.\nStart it with: ambit serve --data " + data})
	}
	return printSeat(cmd, seat, "is the only one of a new cluster", data)
}
