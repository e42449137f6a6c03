# Prometheus alert rules. They expect scrape jobs named medchaind, hospital-svc and medchain-gateway;
# see docs/deploy.md.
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

  # Messages held as no_match or no_grant are routine, since many patients are not enrolled. They raise no alert
  # until they fill the spool.
  - name: medchain-gateway
    rules:
      - alert: GatewayDown
        expr: up{job="medchain-gateway"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: >-
            {{ $labels.instance }} does not answer, or cannot read its spool;
            read its log, check its disk and start it again
      - alert: GatewayMessagesNeedAPerson
        expr: >-
          medchain_gateway_held{reason=~"merge|several_people|mark|repeat|restricts|unreadable|damaged|two_matches|refused"}
          > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.instance }} holds messages as {{ $labels.reason }};
            run medchain-gateway held, and do what it says for each
      - alert: GatewayHeldForLong
        expr: medchain_gateway_oldest_held_seconds{reason!~"no_match|no_grant"} > 7 * 86400
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.instance }} has held messages as {{ $labels.reason }} for a week;
            run medchain-gateway held, then assign or discard them, or correct their sender's settings
      - alert: GatewayHeldNearDeletion
        expr: >-
          medchain_gateway_oldest_held_seconds{reason!~"no_match|no_grant"}
          > ignoring (reason) group_left 0.9 * medchain_gateway_keep_held_seconds
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.instance }} will soon delete messages that are held as {{ $labels.reason }};
            run medchain-gateway held and assign those that matter, or raise spool.keep_held_days
      - alert: GatewayMessagesExpired
        expr: increase(medchain_gateway_expired_total{reason!~"no_match|no_grant"}[1d]) > 0
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.instance }} deleted messages that were held as {{ $labels.reason }} for too long;
            run medchain-gateway journal, and have those that matter sent again
      # A held message that is released waits with its whole age, but only for a moment.
      - alert: GatewayMessagesWait
        expr: medchain_gateway_oldest_waiting_seconds > 900
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.instance }} has left messages unfiled for over 15 minutes;
            its log says whether to mend the hospital's service, the node or the gateway's registration
      - alert: GatewaySpoolNearlyFull
        expr: medchain_gateway_spool_bytes / medchain_gateway_spool_max_bytes > 0.8
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: >-
            The spool of {{ $labels.instance }} is over 80% full;
            discard held messages, lower spool.keep_held_days or raise spool.max_bytes
      - alert: GatewayDefersSenders
        expr: increase(medchain_gateway_received_total{outcome="deferred"}[10m]) > 0
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: >-
            {{ $labels.instance }} keeps telling {{ $labels.feed }} senders to try again;
            make room in its spool or on its disk before they give up
      - alert: GatewayRefusesMessages
        expr: increase(medchain_gateway_received_total{outcome="refused"}[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.instance }} refused {{ $labels.feed }} messages as invalid or too large;
            its log has the address of the sender, whose answers say what to correct before sending them again
      - alert: GatewayRefusesSenders
        expr: increase(medchain_gateway_received_total{outcome="unknown_sender"}[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.instance }} turned away an unknown {{ $labels.feed }} sender;
            find its address in the log, then add it to the senders or have it stopped
