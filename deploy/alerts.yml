# docs/operating.md says what to do about each. Every process of a service reports the same backlog, hence `max`.
groups:
  - name: anpi
    rules:
      - alert: ServiceDown
        expr: >-
          max by (job) (up) == 0
          or absent(up{job="registry"}) or absent(up{job="intake"}) or absent(up{job="consolidation"})
          or absent(up{job="reporting"}) or absent(up{job="missing"}) or absent(up{job="search"})
          or absent(up{job="inquiry"}) or absent(up{job="situation"}) or absent(up{job="shelters"})
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "No process of {{ $labels.job }} answers."

      - alert: DependencyDown
        expr: min by (dependency) (anpi_dependency_up) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "A service cannot use {{ $labels.dependency }}."

      - alert: StandbyAway
        expr: max(anpi_standbys_away) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "A standby of PostgreSQL is away. If another of its machines is lost, anpi stops."

      - alert: OutboxStuck
        expr: max by (service) (anpi_outbox_age_seconds) > 60
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} has stored events that it has not sent for over a minute."

      - alert: RefusalsWaiting
        expr: max(min_over_time(anpi_consumer_lag_events{topic="restrictions", lane="quick"}[30s])) > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Refusals are waiting to reach search."

      - alert: SearchShut
        expr: max by (cause) (anpi_search_shut) > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Search answers nobody ({{ $labels.cause }})."

      - alert: BulkQueueing
        expr: max by (service) (anpi_outbox_waiting_events) > 500
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "What {{ $labels.service }} sends is queueing."

      - alert: ConsumerBehind
        expr: max by (service, topic) (anpi_consumer_lag_events) > 500
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} is behind with {{ $labels.topic }}."

      - alert: EventsParked
        expr: max by (service) (anpi_parked_events) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} has parked events that it could not handle."

      - alert: FactsNotUnderstood
        expr: max by (service) (anpi_not_understood_people) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} cannot read some facts, and may be hiding their people."

      - alert: UnreportedForAnHour
        expr: max by (incident, prefecture) (anpi_oldest_unreported_seconds) > 3600
        labels: {severity: warning}
        annotations:
          summary: "In {{ $labels.incident }}, a change in {{ $labels.prefecture }} has waited an hour for a report."

      - alert: UnpublishedForAnHour
        expr: max by (incident) (anpi_oldest_unpublished_seconds) > 3600
        labels: {severity: warning}
        annotations:
          summary: "In {{ $labels.incident }}, a change has waited an hour at FDMA."

      - alert: SearchSlow
        expr: histogram_quantile(0.95, sum by (le) (rate(anpi_search_seconds_bucket[2m]))) > 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "More than one search in twenty takes over a second."

      - alert: IndexBehind
        expr: max(anpi_search_index_lag_changes) > 20000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "OpenSearch is so far behind that PostgreSQL answers alone."

      - alert: Overloaded
        expr: sum by (service) (rate(anpi_overloads_total[1m])) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} is turning requests away."

      - alert: RequestsFailing
        expr: sum by (service) (increase(anpi_requests_total{status="500"}[5m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} has answered with an internal error."

      - alert: UnusualUse
        expr: sum by (measure) (increase(anpi_alerts_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "An account has unusually many {{ $labels.measure }}. The audit trail names it."

      - alert: LookupsLimited
        expr: sum(increase(anpi_lookups_refused_total[5m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "An address is over the public lookup's rate limit."

      - alert: TelegramRefused
        expr: sum(increase(anpi_telegrams_total{outcome="refused"}[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A telegram could not be read."

      - alert: MunicipalitySilent
        expr: max by (incident) (anpi_silent_municipalities) > 0
        labels: {severity: critical}
        annotations:
          summary: "A hard-hit municipality is not reporting in {{ $labels.incident }}."

      - alert: BackupOverdue
        expr: max(anpi_backup_overdue) > 0
        labels: {severity: critical}
        annotations:
          summary: "No recent backup has passed a trial restore. The scheduler may be down."

      - alert: BackupFailing
        expr: max(anpi_backup_failing) > 0
        labels: {severity: warning}
        annotations:
          summary: "The last backup, or its trial restore, failed. `anpi backups` says why."
