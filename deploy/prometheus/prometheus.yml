global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs: [{targets: ["alertmanager:9093"]}]

scrape_configs:
  # The rules look for this job's name.
  - job_name: sparecast
    authorization: {credentials_file: /run/secrets/sparecast_token}
    static_configs: [{targets: ["sparecast:8000"]}]
    dns_sd_configs: [{names: [worker], type: A, port: 8000}]
