groups:
  - name: sparecast
    rules:
      - alert: SparecastDown
        expr: up{job="sparecast"} == 0 or absent(up{job="sparecast"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A Sparecast process does not answer.
      - alert: SparecastCannotWork
        expr: sparecast_dependency_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A process cannot use the database or Kafka. Its log has the cause.
      - alert: SparecastNotDeciding
        expr: max(sparecast_undecided_age_seconds) > 120
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: Stored input gets no decision, so alerts are out of date.
      - alert: SparecastLagging
        expr: sum by (topic) (max by (topic, partition) (sparecast_consumer_lag_messages)) > 1000
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Input waits in Kafka, and is lost if retention passes it.
      - alert: SparecastStalled
        expr: >-
          sum(sparecast_consumer_lag_messages) > 0
          and on () (sum(increase(sparecast_accepted_total{route="kafka"}[10m]))
          + sum(increase(sparecast_rejected_total{route="kafka"}[10m])) == 0)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Messages wait in Kafka, and none is being read.
      - alert: SparecastOutboxStuck
        expr: max by (outlet) (sparecast_outbox_age_seconds) > 300
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Alerts and forecasts are not getting out.
      - alert: SparecastMessagesRefused
        expr: max by (outlet) (sparecast_outbox_messages{state="refused"}) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: An outlet refuses some messages. The log has its words.
      - alert: SparecastNeedsAttention
        expr: max by (kind) (sparecast_open_alerts{kind!="reorder"}) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A feed, a unit, an order or the input needs a look. /v1/alerts says which.
      - alert: SparecastShortage
        expr: max by (part) (sparecast_target_parts - sparecast_position_parts) > 0
        for: 1h
        labels: {severity: info}
        annotations:
          summary: A part's position is under its target.
