# Prometheus alert rules, for a scrape job named ambit. testdata/alerts_test.yaml tests them.
groups:
  - name: ambit
    rules:
      - alert: AmbitDown
        expr: up{job="ambit"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Prometheus cannot reach Ambit on {{ $labels.instance }}."

      - alert: AmbitNotScraped
        expr: absent(up{job="ambit"})
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "There is no job named ambit, so no other rule here can fire."

      - alert: AmbitNotReady
        expr: ambit_ready{job="ambit"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} refuses writes. Its /readyz says why."

      - alert: AmbitDamaged
        expr: ambit_store_damaged{job="ambit"} == 1
        labels: {severity: critical}
        annotations:
          summary: "The data of {{ $labels.instance }} is damaged. Its /readyz names the file and the remedy."

      - alert: AmbitRestarting
        expr: changes(process_start_time_seconds{job="ambit"}[30m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has restarted {{ $value }} times in half an hour."

      - alert: AmbitPanicked
        expr: increase(ambit_ldap_panics_total{job="ambit"}[15m]) + increase(ambit_http_panics_total{job="ambit"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A request on {{ $labels.instance }} met a bug. The log has its stack."

      - alert: AmbitDiskFilling
        expr: predict_linear(ambit_store_free_bytes{job="ambit"}[6h], 24 * 3600) < 2 * ambit_store_reserve_bytes{job="ambit"}
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Within a day the disk of {{ $labels.instance }} will be near the reserve at which writes stop."

      - alert: AmbitFewDescriptors
        expr: process_open_fds{job="ambit"} / process_max_fds{job="ambit"} > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is running out of file descriptors. Raise LimitNOFILE."

      - alert: AmbitReloadFailed
        expr: ambit_config_last_reload_successful{job="ambit"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} could not reload, and would not restart either. Run ambit config check."

      - alert: AmbitCertificateExpiring
        expr: ambit_tls_certificate_expiry_timestamp_seconds{job="ambit"} - time() < 14 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.instance }} has less than 14 days left."

      - alert: AmbitRequestsFailing
        expr: |
          sum by (instance) (rate(ambit_ldap_requests_total{job="ambit", result=~"busy|unavailable|other"}[5m]))
          / sum by (instance) (rate(ambit_ldap_requests_total{job="ambit"}[5m])) > 0.05
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} fails {{ $value | humanizePercentage }} of LDAP requests for reasons of its own."

      - alert: AmbitSlowRequests
        expr: |
          histogram_quantile(0.9, sum by (instance, operation, le) (
            rate(ambit_ldap_request_duration_seconds_bucket{job="ambit", operation=~"bind|search"}[5m]))) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "On {{ $labels.instance }}, one {{ $labels.operation }} in ten takes over a second."

      - alert: AmbitSlowDisk
        expr: histogram_quantile(0.9, sum by (instance, le) (rate(ambit_store_commit_duration_seconds_bucket{job="ambit"}[5m]))) > 0.5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "On {{ $labels.instance }}, one commit in ten takes over half a second."

      - alert: AmbitPasswordGuessing
        expr: sum by (instance) (rate(ambit_binds_total{job="ambit", outcome=~"wrong-credential|throttled"}[5m])) > 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses over five binds a second. The audit log has their addresses."

      - alert: AmbitManyLockouts
        expr: increase(ambit_lockouts_total{job="ambit"}[15m]) > 20
        labels: {severity: warning}
        annotations:
          summary: "Over 20 accounts were locked on {{ $labels.instance }} in a quarter of an hour."

      - alert: AmbitUpstreamDown
        expr: ambit_upstream_up{job="ambit"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach the upstream of {{ $labels.domain }}. Run ambit upstream check."

      - alert: AmbitUpstreamStale
        expr: ambit_upstream_sync_age_seconds{job="ambit"} > 3600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.domain }} has not been synced for over an hour."

      - alert: AmbitUpstreamConflicts
        expr: ambit_upstream_sync_conflicts{job="ambit"} > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The sync of {{ $labels.domain }} leaves changes out. ambit upstream sync --dry-run lists them."
