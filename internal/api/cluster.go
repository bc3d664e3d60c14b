package api

import "example.com/ambit/directory/cluster"

// Cluster is the cluster as the node that answers sees it.
type Cluster cluster.Status
