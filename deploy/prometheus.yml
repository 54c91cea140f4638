global:
  scrape_interval: 5s
  scrape_timeout: 4s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: anpi
    # `job` is the service.
    relabel_configs:
      - {source_labels: [__meta_dns_name], regex: "(.+)", target_label: job}
    # Where the processes are. `make cluster` replaces this line with a file of targets.
    dns_sd_configs: [{names: [registry, intake, consolidation, reporting, missing, search, inquiry, situation, shelters], type: A, port: 8080, refresh_interval: 5s}]
