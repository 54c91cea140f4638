# promtool test rules deploy/alerts.test.yml: each alert is quiet at first, and then fires.
rule_files: [alerts.yml]
evaluation_interval: 30s
tests:
  - interval: 30s
    input_series:
      - {series: 'up{job="registry", instance="a"}', values: 1x20}
      - {series: 'up{job="registry", instance="b"}', values: 0x20}
      - {series: 'up{job="intake"}', values: 1x4 0x15}
      - {series: 'up{job="consolidation"}', values: 1x20}
      - {series: 'up{job="reporting"}', values: 1x20}
      - {series: 'up{job="search"}', values: 1x4 stale}
      - {series: 'up{job="inquiry"}', values: 1x20}
      - {series: 'up{job="situation"}', values: 1x20}
      - {series: 'up{job="shelters"}', values: 1x20}
      - {series: 'up{job="missing"}', values: 1x20}
    alert_rule_test:
      - {alertname: ServiceDown, eval_time: 1m, exp_alerts: []}
      - alertname: ServiceDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, job: intake}
            exp_annotations: {summary: "No process of intake answers."}
          - exp_labels: {severity: critical, job: search}
            exp_annotations: {summary: "No process of search answers."}

  - interval: 30s
    input_series:
      - {series: 'anpi_dependency_up{service="intake", dependency="nats"}', values: 1x4 0x15}
      - {series: 'anpi_dependency_up{service="search", dependency="nats"}', values: 1x20}
    alert_rule_test:
      - {alertname: DependencyDown, eval_time: 1m, exp_alerts: []}
      - alertname: DependencyDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, dependency: nats}
            exp_annotations: {summary: "A service cannot use nats."}

  - interval: 30s
    input_series:
      - {series: 'anpi_outbox_age_seconds{service="intake"}', values: 0+30x20}
    alert_rule_test:
      - {alertname: OutboxStuck, eval_time: 1m, exp_alerts: []}
      - alertname: OutboxStuck
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, service: intake}
            exp_annotations: {summary: "intake has stored events that it has not sent for over a minute."}

  - interval: 30s
    input_series:
      - {series: 'anpi_consumer_lag_events{topic="restrictions", lane="quick"}', values: 0 1 0 0 0 1x15}
      - {series: 'anpi_consumer_lag_events{topic="restrictions", lane="bulk"}', values: 9x20}
    alert_rule_test:
      - {alertname: RefusalsWaiting, eval_time: 1m, exp_alerts: []}
      - alertname: RefusalsWaiting
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Refusals are waiting to reach search."}

  - interval: 30s
    input_series:
      - {series: 'anpi_consumer_lag_events{service="reporting", topic="changes"}', values: 0+200x20}
    alert_rule_test:
      - {alertname: ConsumerBehind, eval_time: 3m, exp_alerts: []}
      - alertname: ConsumerBehind
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, service: reporting, topic: changes}
            exp_annotations: {summary: "reporting is behind with changes."}

  - interval: 30s
    input_series:
      - {series: 'anpi_search_shut{cause="overdue"}', values: 0 1 0 0 1x15}
      - {series: 'anpi_search_shut{cause="restored"}', values: 0x20}
    alert_rule_test:
      - {alertname: SearchShut, eval_time: 1m, exp_alerts: []}
      - alertname: SearchShut
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, cause: overdue}
            exp_annotations: {summary: "Search answers nobody (overdue)."}

  - interval: 30s
    input_series:
      - {series: 'anpi_outbox_waiting_events{service="intake"}', values: 0+200x20}
    alert_rule_test:
      - {alertname: BulkQueueing, eval_time: 3m, exp_alerts: []}
      - alertname: BulkQueueing
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, service: intake}
            exp_annotations: {summary: "What intake sends is queueing."}

  - interval: 30s
    input_series:
      - {series: 'anpi_parked_events{service="search"}', values: 0x4 1x15}
    alert_rule_test:
      - {alertname: EventsParked, eval_time: 1m, exp_alerts: []}
      - alertname: EventsParked
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, service: search}
            exp_annotations: {summary: "search has parked events that it could not handle."}

  - interval: 30s
    input_series:
      - {series: 'anpi_not_understood_people{service="search"}', values: 0x4 1x15}
    alert_rule_test:
      - {alertname: FactsNotUnderstood, eval_time: 1m, exp_alerts: []}
      - alertname: FactsNotUnderstood
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, service: search}
            exp_annotations: {summary: "search cannot read some facts, and may be hiding their people."}

  - interval: 30s
    input_series:
      - {series: 'anpi_oldest_unreported_seconds{incident="noto", prefecture="石川県"}', values: 3500+30x20}
    alert_rule_test:
      - {alertname: UnreportedForAnHour, eval_time: 1m, exp_alerts: []}
      - alertname: UnreportedForAnHour
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, incident: noto, prefecture: "石川県"}
            exp_annotations: {summary: "In noto, a change in 石川県 has waited an hour for a report."}

  - interval: 30s
    input_series:
      - {series: 'anpi_oldest_unpublished_seconds{incident="noto"}', values: 3500+30x20}
    alert_rule_test:
      - {alertname: UnpublishedForAnHour, eval_time: 1m, exp_alerts: []}
      - alertname: UnpublishedForAnHour
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, incident: noto}
            exp_annotations: {summary: "In noto, a change has waited an hour at FDMA."}

  - interval: 30s
    input_series:
      - {series: 'anpi_search_seconds_bucket{le="1.0"}', values: 0+100x9 900+50x20}
      - {series: 'anpi_search_seconds_bucket{le="2.5"}', values: 0+100x30}
      - {series: 'anpi_search_seconds_bucket{le="+Inf"}', values: 0+100x30}
    alert_rule_test:
      - {alertname: SearchSlow, eval_time: 4m, exp_alerts: []}
      - alertname: SearchSlow
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "More than one search in twenty takes over a second."}

  - interval: 30s
    input_series:
      - {series: 'anpi_search_index_lag_changes', values: 30000x20}
    alert_rule_test:
      - {alertname: IndexBehind, eval_time: 4m, exp_alerts: []}
      - alertname: IndexBehind
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "OpenSearch is so far behind that PostgreSQL answers alone."}

  - interval: 30s
    input_series:
      - {series: 'anpi_overloads_total{service="intake"}', values: 0x4 0+10x15}
    alert_rule_test:
      - {alertname: Overloaded, eval_time: 3m, exp_alerts: []}
      - alertname: Overloaded
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, service: intake}
            exp_annotations: {summary: "intake is turning requests away."}

  - interval: 30s
    input_series:
      - {series: 'anpi_requests_total{service="inquiry", status="500"}', values: 0x4 1x15}
      - {series: 'anpi_requests_total{service="inquiry", status="503"}', values: 0+5x20}
    alert_rule_test:
      - {alertname: RequestsFailing, eval_time: 2m, exp_alerts: []}
      - alertname: RequestsFailing
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: warning, service: inquiry}
            exp_annotations: {summary: "inquiry has answered with an internal error."}

  - interval: 30s
    input_series:
      - {series: 'anpi_alerts_total{measure="exports"}', values: 0x4 1x15}
      - {series: 'anpi_lookups_refused_total', values: 0x4 0+10x15}
    alert_rule_test:
      - {alertname: UnusualUse, eval_time: 2m, exp_alerts: []}
      - alertname: UnusualUse
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: warning, measure: exports}
            exp_annotations: {summary: "An account has unusually many exports. The audit trail names it."}
      - {alertname: LookupsLimited, eval_time: 4m, exp_alerts: []}
      - alertname: LookupsLimited
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "An address is over the public lookup's rate limit."}

  - interval: 30s
    input_series:
      - {series: 'anpi_telegrams_total{outcome="refused"}', values: 0x4 1x15}
      - {series: 'anpi_silent_municipalities{incident="eq-1"}', values: 0x4 2x15}
    alert_rule_test:
      - {alertname: TelegramRefused, eval_time: 1m, exp_alerts: []}
      - {alertname: MunicipalitySilent, eval_time: 1m, exp_alerts: []}
      - alertname: TelegramRefused
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "A telegram could not be read."}
      - alertname: MunicipalitySilent
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, incident: eq-1}
            exp_annotations: {summary: "A hard-hit municipality is not reporting in eq-1."}

  - interval: 30s
    input_series:
      - {series: 'anpi_backup_overdue{job="registry"}', values: 0x8 1x11}
      - {series: 'anpi_backup_overdue{job="intake"}', values: 0x20}
      - {series: 'anpi_backup_failing{job="registry"}', values: 0x4 1x6 0x8}
    alert_rule_test:
      - {alertname: BackupFailing, eval_time: 1m, exp_alerts: []}
      - alertname: BackupFailing
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "The last backup, or its trial restore, failed. `anpi backups` says why."}
      - {alertname: BackupFailing, eval_time: 8m, exp_alerts: []}
      - {alertname: BackupOverdue, eval_time: 4m, exp_alerts: []}
      - alertname: BackupOverdue
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No recent backup has passed a trial restore. The scheduler may be down."}

  - interval: 30s
    input_series:
      - {series: 'anpi_standbys_away{job="intake"}', values: 0 1 1 0 1x10}
    alert_rule_test:
      - {alertname: StandbyAway, eval_time: 3m, exp_alerts: []}
      - alertname: StandbyAway
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A standby of PostgreSQL is away. If another of its machines is lost, anpi stops."}
