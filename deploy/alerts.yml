# Prometheus alert rules. They expect scrape jobs named medchaind and hospital-svc; see docs/deploy.md.
groups:
  - name: medchaind
    rules:
      - alert: NodeDown
        expr: up{job="medchaind"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: NodeHasNoNewBlock
        expr: time() - medchain_block_timestamp_seconds > 60
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has no recent block: it is behind or cut off, or the chain has halted"
      - alert: NodeNeedsUpgrade
        expr: medchain_unsupported_upgrade_height > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} needs a newer medchaind before a planned upgrade"
      # The series appears with the first evidence, so a new one counts as an increase.
      - alert: ValidatorMisbehaved
        expr: >-
          increase(medchain_validator_misbehaviour_total[1d]) > 0
          or (medchain_validator_misbehaviour_total unless medchain_validator_misbehaviour_total offset 1d)
        labels: { severity: critical }
        annotations:
          summary: "Validator {{ $labels.validator }} signed two blocks for one height: its key runs twice, or is stolen"
      - alert: TransactionsFail
        expr: >-
          sum by (instance) (rate(medchain_transactions_total{code!="0"}[10m]))
          / sum by (instance) (rate(medchain_transactions_total[10m])) > 0.5
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Most transactions that {{ $labels.instance }} commits have failed"

  - name: hospital-svc
    rules:
      - alert: HospitalDown
        expr: up{job="hospital-svc"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: IntegrityViolation
        expr: increase(medchain_hospital_integrity_violations_total[1h]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} found stored data that differs from the chain; run hospital-svc verify"
      - alert: ScrubFoundFaults
        expr: medchain_hospital_scrub_faults > 0
        labels: { severity: critical }
        annotations:
          summary: "The last scrub at {{ $labels.instance }} found faults; run hospital-svc verify"
      - alert: ScrubOverdue
        expr: (medchain_hospital_scrub_overdue_timestamp_seconds > 0) < time()
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has finished no scrub for two intervals"
      - alert: JobStalled
        expr: medchain_hospital_job_overdue_timestamp_seconds < time()
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The job {{ $labels.name }} at {{ $labels.instance }} has stopped succeeding; its log says why"
      - alert: TasksFail
        expr: medchain_hospital_failing_tasks > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Tasks in the {{ $labels.queue }} queue at {{ $labels.instance }} keep failing; its log says why"
      - alert: HospitalLostTheChain
        expr: time() - medchain_hospital_block_timestamp_seconds > 60
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has seen no recent block"
      - alert: AccessLogsNotAnchored
        expr: time() - medchain_hospital_logs_anchored_timestamp_seconds > 60
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has had access logs waiting for their anchor for 15 minutes"
      - alert: NoticesFail
        expr: increase(medchain_hospital_notice_failures_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} could not deliver a patient's notice"
      - alert: RequestsUnavailable
        expr: sum by (instance, outcome) (rate(medchain_hospital_requests_total{outcome=~".*_unavailable"}[5m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} refuses requests with {{ $labels.outcome }}"
