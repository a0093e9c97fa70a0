apiVersion: 1
providers:
  - name: Sparecast
    type: file
    options: {path: /etc/grafana/dashboards}
