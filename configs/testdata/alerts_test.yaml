# promtool test rules configs/testdata/alerts_test.yaml
rule_files: [../alerts.yaml]
evaluation_interval: 1m

tests:
  - name: a server that is just past each threshold
    interval: 1m
    input_series:
      - {series: 'up{job="ambit"}', values: 0x120}
      - {series: 'ambit_ready{job="ambit"}', values: 0x120}
      - {series: 'ambit_store_damaged{job="ambit"}', values: 0x119 1}
      - {series: 'process_start_time_seconds{job="ambit"}', values: 0+60x120}
      - {series: 'ambit_ldap_panics_total{job="ambit"}', values: 0x120}
      - {series: 'ambit_http_panics_total{job="ambit"}', values: 0+1x120}
      - {series: 'ambit_store_free_bytes{job="ambit"}', values: 9000-10x120}
      - {series: 'ambit_store_reserve_bytes{job="ambit"}', values: 256x120}
      - {series: 'process_open_fds{job="ambit"}', values: 900x120}
      - {series: 'process_max_fds{job="ambit"}', values: 1000x120}
      - {series: 'ambit_config_last_reload_successful{job="ambit"}', values: 0x120}
      - {series: 'ambit_tls_certificate_expiry_timestamp_seconds{job="ambit"}', values: 1000000x120}
      - {series: 'ambit_ldap_requests_total{job="ambit", result="success"}', values: 0+90x120}
      - {series: 'ambit_ldap_requests_total{job="ambit", result="busy"}', values: 0+10x120}
      - {series: 'ambit_ldap_request_duration_seconds_bucket{job="ambit", operation="search", le="1"}', values: 0+8x120}
      - {series: 'ambit_ldap_request_duration_seconds_bucket{job="ambit", operation="search", le="10"}', values: 0+10x120}
      - {series: 'ambit_ldap_request_duration_seconds_bucket{job="ambit", operation="search", le="+Inf"}', values: 0+10x120}
      - {series: 'ambit_store_commit_duration_seconds_bucket{job="ambit", le="0.5"}', values: 0+8x120}
      - {series: 'ambit_store_commit_duration_seconds_bucket{job="ambit", le="1"}', values: 0+10x120}
      - {series: 'ambit_store_commit_duration_seconds_bucket{job="ambit", le="+Inf"}', values: 0+10x120}
      - {series: 'ambit_binds_total{job="ambit", outcome="wrong-credential"}', values: 0+360x120}
      - {series: 'ambit_lockouts_total{job="ambit"}', values: 0+2x120}
      - {series: 'ambit_upstream_up{job="ambit", domain="corp"}', values: 0x120}
      - {series: 'ambit_upstream_sync_age_seconds{job="ambit", domain="corp"}', values: 0+60x120}
      - {series: 'ambit_upstream_sync_conflicts{job="ambit", domain="corp"}', values: 2x120}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2h
        exp_samples:
          - {labels: '{alertname="AmbitDown"}', value: 1}
          - {labels: '{alertname="AmbitNotReady"}', value: 1}
          - {labels: '{alertname="AmbitDamaged"}', value: 1}
          - {labels: '{alertname="AmbitRestarting"}', value: 1}
          - {labels: '{alertname="AmbitPanicked"}', value: 1}
          - {labels: '{alertname="AmbitDiskFilling"}', value: 1}
          - {labels: '{alertname="AmbitFewDescriptors"}', value: 1}
          - {labels: '{alertname="AmbitReloadFailed"}', value: 1}
          - {labels: '{alertname="AmbitCertificateExpiring"}', value: 1}
          - {labels: '{alertname="AmbitRequestsFailing"}', value: 1}
          - {labels: '{alertname="AmbitSlowRequests"}', value: 1}
          - {labels: '{alertname="AmbitSlowDisk"}', value: 1}
          - {labels: '{alertname="AmbitPasswordGuessing"}', value: 1}
          - {labels: '{alertname="AmbitManyLockouts"}', value: 1}
          - {labels: '{alertname="AmbitUpstreamDown"}', value: 1}
          - {labels: '{alertname="AmbitUpstreamStale"}', value: 1}
          - {labels: '{alertname="AmbitUpstreamConflicts"}', value: 1}

  - name: a server that is just within each
    interval: 1m
    input_series:
      - {series: 'up{job="ambit"}', values: 1x120}
      - {series: 'ambit_ready{job="ambit"}', values: 1x120}
      - {series: 'process_start_time_seconds{job="ambit"}', values: 5x120}
      - {series: 'ambit_ldap_panics_total{job="ambit"}', values: 1x120}
      - {series: 'ambit_http_panics_total{job="ambit"}', values: 0x120}
      - {series: 'ambit_store_free_bytes{job="ambit"}', values: 9000-1x120}
      - {series: 'ambit_store_reserve_bytes{job="ambit"}', values: 256x120}
      - {series: 'process_open_fds{job="ambit"}', values: 700x120}
      - {series: 'process_max_fds{job="ambit"}', values: 1000x120}
      - {series: 'ambit_config_last_reload_successful{job="ambit"}', values: 1x120}
      - {series: 'ambit_tls_certificate_expiry_timestamp_seconds{job="ambit"}', values: 1300000x120}
      - {series: 'ambit_ldap_requests_total{job="ambit", result="success"}', values: 0+99x120}
      - {series: 'ambit_ldap_requests_total{job="ambit", result="busy"}', values: 0+1x120}
      - {series: 'ambit_ldap_request_duration_seconds_bucket{job="ambit", operation="search", le="1"}', values: 0+10x120}
      - {series: 'ambit_ldap_request_duration_seconds_bucket{job="ambit", operation="search", le="10"}', values: 0+10x120}
      - {series: 'ambit_ldap_request_duration_seconds_bucket{job="ambit", operation="search", le="+Inf"}', values: 0+10x120}
      - {series: 'ambit_store_commit_duration_seconds_bucket{job="ambit", le="0.5"}', values: 0+10x120}
      - {series: 'ambit_store_commit_duration_seconds_bucket{job="ambit", le="1"}', values: 0+10x120}
      - {series: 'ambit_store_commit_duration_seconds_bucket{job="ambit", le="+Inf"}', values: 0+10x120}
      - {series: 'ambit_binds_total{job="ambit", outcome="wrong-credential"}', values: 0+240x120}
      - {series: 'ambit_lockouts_total{job="ambit"}', values: 0+1x120}
      - {series: 'ambit_upstream_up{job="ambit", domain="corp"}', values: 1x120}
      - {series: 'ambit_upstream_sync_age_seconds{job="ambit", domain="corp"}', values: 300x120}
      - {series: 'ambit_upstream_sync_conflicts{job="ambit", domain="corp"}', values: 0x120}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2h
        exp_samples: []

  - name: a job of another name
    interval: 1m
    input_series:
      - {series: 'up{job="ldap"}', values: 0x120}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2h
        exp_samples:
          - {labels: '{alertname="AmbitNotScraped"}', value: 1}
