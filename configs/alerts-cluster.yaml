# Prometheus alert rules for a cluster, to load beside alerts.yaml. testdata/alerts-cluster_test.yaml tests them.
groups:
  - name: ambit-cluster
    rules:
      - alert: AmbitNoQuorum
        expr: ambit_cluster_quorum{job="ambit"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no leader. It takes no writes, and after cluster.max_stale no credentials."

      - alert: AmbitDiverged
        expr: ambit_cluster_diverged_nodes{job="ambit"} > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} sees a node whose data differs from the others'. ambit cluster status says which."

      - alert: AmbitVoterUnreachable
        expr: ambit_cluster_voters_reachable{job="ambit"} < ambit_cluster_voters{job="ambit"}
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reach all voters. ambit cluster status says which."

      - alert: AmbitTooFewVoters
        expr: ambit_cluster_voters{job="ambit"} < 3
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The cluster of {{ $labels.instance }} has fewer than three voters, so it outlives no failure."

      - alert: AmbitNodeLagging
        expr: ambit_cluster_lag_seconds{job="ambit"} > 30 and ambit_cluster_quorum{job="ambit"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has a leader, but its copy is more than 30 seconds old."

      - alert: AmbitNodeNotVoting
        expr: ambit_cluster_role{job="ambit", role="joining"} == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has joined, but has not caught up."

      - alert: AmbitLeaderUnstable
        expr: changes(ambit_cluster_role{job="ambit", role="leader"}[15m]) > 4
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps gaining and losing the leadership."
