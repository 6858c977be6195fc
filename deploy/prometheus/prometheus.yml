global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - recording.yml
  - alerts.yml

# The rules and the dashboard rely on the labels `job` and `service`.
scrape_configs:
  - job_name: antfleet
    # Docker Compose's DNS answers with every replica of a service.
    dns_sd_configs:
      - names: [ingest, aggregator, optimizer, publisher]
        type: A
        port: 9100
    relabel_configs:
      - { source_labels: [__meta_dns_name], target_label: service }
