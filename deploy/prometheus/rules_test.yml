# promtool test rules rules_test.yml
rule_files: [rules.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="sparecast",instance="a"}', values: 1x10 0x20}
    alert_rule_test:
      - {alertname: SparecastDown, eval_time: 12m, exp_alerts: []}
      - alertname: SparecastDown
        eval_time: 14m
        exp_alerts:
          - exp_labels: {severity: critical, job: sparecast, instance: a}
            exp_annotations:
              summary: A Sparecast process does not answer.
  - interval: 1m
    input_series:
      - {series: 'sparecast_dependency_up{dependency="kafka"}', values: 1x10 0x20}
    alert_rule_test:
      - {alertname: SparecastCannotWork, eval_time: 12m, exp_alerts: []}
      - alertname: SparecastCannotWork
        eval_time: 14m
        exp_alerts:
          - exp_labels: {severity: critical, dependency: kafka}
            exp_annotations:
              summary: A process cannot use the database or Kafka. Its log has the cause.
  - interval: 1m
    input_series:
      - {series: 'sparecast_undecided_age_seconds{instance="a"}', values: 0+60x20}
    alert_rule_test:
      - {alertname: SparecastNotDeciding, eval_time: 5m, exp_alerts: []}
      - alertname: SparecastNotDeciding
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Stored input gets no decision, so alerts are out of date.
  - interval: 1m
    input_series:
      - {series: 'sparecast_consumer_lag_messages{topic="records",partition="0",instance="a"}', values: 600x20 5000x60}
      - {series: 'sparecast_consumer_lag_messages{topic="records",partition="0",instance="b"}', values: 600x20 5000x60}
    alert_rule_test:
      - {alertname: SparecastLagging, eval_time: 50m, exp_alerts: []}
      - alertname: SparecastLagging
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: warning, topic: records}
            exp_annotations:
              summary: Input waits in Kafka, and is lost if retention passes it.
  - interval: 1m
    input_series:
      - {series: 'sparecast_consumer_lag_messages{topic="events",partition="0"}', values: 2x60}
      - {series: 'sparecast_accepted_total{route="kafka"}', values: 0+5x20 100x40}
      - {series: 'sparecast_rejected_total{route="kafka"}', values: 0x60}
    alert_rule_test:
      - {alertname: SparecastStalled, eval_time: 30m, exp_alerts: []}
      - alertname: SparecastStalled
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Messages wait in Kafka, and none is being read.
  - interval: 1m
    input_series:
      - {series: 'sparecast_outbox_age_seconds{outlet="kafka"}', values: 0+60x20}
    alert_rule_test:
      - {alertname: SparecastOutboxStuck, eval_time: 10m, exp_alerts: []}
      - alertname: SparecastOutboxStuck
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical, outlet: kafka}
            exp_annotations:
              summary: Alerts and forecasts are not getting out.
  - interval: 1m
    input_series:
      - {series: 'sparecast_outbox_messages{outlet="kafka",state="refused"}', values: 0x10 1x10}
      - {series: 'sparecast_outbox_messages{outlet="kafka",state="waiting"}', values: 7x20}
    alert_rule_test:
      - {alertname: SparecastMessagesRefused, eval_time: 10m, exp_alerts: []}
      - alertname: SparecastMessagesRefused
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: warning, outlet: kafka}
            exp_annotations:
              summary: An outlet refuses some messages. The log has its words.
  - interval: 1m
    input_series:
      - {series: 'sparecast_open_alerts{kind="silent_feed"}', values: 0x10 1x30}
      - {series: 'sparecast_open_alerts{kind="reorder"}', values: 1x40}
    alert_rule_test:
      - {alertname: SparecastNeedsAttention, eval_time: 20m, exp_alerts: []}
      - alertname: SparecastNeedsAttention
        eval_time: 22m
        exp_alerts:
          - exp_labels: {severity: warning, kind: silent_feed}
            exp_annotations:
              summary: A feed, a unit, an order or the input needs a look. /v1/alerts says which.
  - interval: 1m
    input_series:
      - {series: 'sparecast_target_parts{part="gen"}', values: 1x10 3x90}
      - {series: 'sparecast_position_parts{part="gen"}', values: 1x100}
      - {series: 'sparecast_target_parts{part="uncounted"}', values: 5x100}
    alert_rule_test:
      - {alertname: SparecastShortage, eval_time: 70m, exp_alerts: []}
      - alertname: SparecastShortage
        eval_time: 72m
        exp_alerts:
          - exp_labels: {severity: info, part: gen}
            exp_annotations:
              summary: A part's position is under its target.
