# promtool test rules configs/testdata/alerts-cluster_test.yaml
rule_files: [../alerts-cluster.yaml]
evaluation_interval: 1m

tests:
  - name: each node has one fault, but for the last
    interval: 1m
    input_series:
      - {series: 'ambit_cluster_quorum{job="ambit", instance="alone"}', values: 0x120}
      - {series: 'ambit_cluster_lag_seconds{job="ambit", instance="alone"}', values: 0+60x120}
      - {series: 'ambit_cluster_voters{job="ambit", instance="short"}', values: 3x120}
      - {series: 'ambit_cluster_voters_reachable{job="ambit", instance="short"}', values: 2x120}
      - {series: 'ambit_cluster_voters{job="ambit", instance="pair"}', values: 2x120}
      - {series: 'ambit_cluster_quorum{job="ambit", instance="slow"}', values: 1x120}
      - {series: 'ambit_cluster_lag_seconds{job="ambit", instance="slow"}', values: 31x120}
      - {series: 'ambit_cluster_role{job="ambit", instance="new", role="joining"}', values: 1x120}
      - {series: 'ambit_cluster_role{job="ambit", instance="restless", role="leader"}', values: 0x110 1 0 1 0 1 1x5}
      - {series: 'ambit_cluster_diverged_nodes{job="ambit", instance="odd"}', values: 0x119 1}
      - {series: 'ambit_cluster_diverged_nodes{job="ambit", instance="well"}', values: 0x120}
      - {series: 'ambit_cluster_quorum{job="ambit", instance="well"}', values: 1x119 0}
      - {series: 'ambit_cluster_lag_seconds{job="ambit", instance="well"}', values: 30x120}
      - {series: 'ambit_cluster_voters{job="ambit", instance="well"}', values: 3x120}
      - {series: 'ambit_cluster_voters_reachable{job="ambit", instance="well"}', values: 3x117 2x2}
      - {series: 'ambit_cluster_role{job="ambit", instance="well", role="joining"}', values: 0x100 1x19}
      - {series: 'ambit_cluster_role{job="ambit", instance="well", role="leader"}', values: 0x110 1 0 1 0 0x5}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 2h
        exp_samples:
          - {labels: '{alertname="AmbitNoQuorum", instance="alone"}', value: 1}
          - {labels: '{alertname="AmbitVoterUnreachable", instance="short"}', value: 1}
          - {labels: '{alertname="AmbitDiverged", instance="odd"}', value: 1}
          - {labels: '{alertname="AmbitTooFewVoters", instance="pair"}', value: 1}
          - {labels: '{alertname="AmbitNodeLagging", instance="slow"}', value: 1}
          - {labels: '{alertname="AmbitNodeNotVoting", instance="new"}', value: 1}
          - {labels: '{alertname="AmbitLeaderUnstable", instance="restless"}', value: 1}
