# Alerts show on Alertmanager's own page. Give the receiver an address to have them sent on.
route:
  receiver: operators
  group_by: [alertname]

receivers:
  - name: operators
