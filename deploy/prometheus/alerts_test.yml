# promtool test rules deploy/prometheus/alerts_test.yml
rule_files: [recording.yml, alerts.yml]
group_eval_order: [antfleet-recording, antfleet-alerts]
evaluation_interval: 1m

tests:
  - name: a plan is stale once no publisher has a newer one
    interval: 1m
    input_series:
      - series: antfleet_next_plan_due_timestamp_seconds{fleet="stuck", instance="a"}
        values: 30+60x4 270x5
      - series: antfleet_next_plan_due_timestamp_seconds{fleet="well", instance="a"}
        values: 30+60x10
      - series: antfleet_next_plan_due_timestamp_seconds{fleet="well", instance="lagging"}
        values: 30x10
    alert_rule_test:
      - { eval_time: 4m, alertname: AntfleetPlanStale, exp_alerts: [] }
      - eval_time: 6m
        alertname: AntfleetPlanStale
        exp_alerts:
          - exp_labels: { severity: page, fleet: stuck }
            exp_annotations:
              summary: Fleet stuck has no fresh plan.
              runbook: docs/runbook.md#antfleetplanstale

  - name: a service is down when its last replica fails or vanishes
    interval: 1m
    input_series:
      - series: up{job="antfleet", service="ingest", instance="a"}
        values: 0x10
      - series: up{job="antfleet", service="ingest", instance="b"}
        values: 1x10
      - series: up{job="antfleet", service="aggregator"}
        values: 1x3 0x6
      - series: up{job="antfleet", service="optimizer"}
        values: 1x3 stale
      - series: up{job="antfleet", service="publisher"}
        values: 1x10
    alert_rule_test:
      - { eval_time: 5m, alertname: AntfleetServiceDown, exp_alerts: [] }
      - eval_time: 7m
        alertname: AntfleetServiceDown
        exp_alerts:
          - exp_labels: { severity: page, service: aggregator }
            exp_annotations:
              summary: No replica of the aggregator service is up.
              runbook: docs/runbook.md#antfleetservicedown
          - exp_labels: { severity: page, service: optimizer }
            exp_annotations:
              summary: No replica of the optimizer service is up.
              runbook: docs/runbook.md#antfleetservicedown

  - name: a fleet that is set aside pages
    interval: 1m
    input_series:
      - series: antfleet_fleet_set_aside{fleet="north"}
        values: 0x2 1x5
    alert_rule_test:
      - { eval_time: 2m, alertname: AntfleetFleetSetAside, exp_alerts: [] }
      - eval_time: 5m
        alertname: AntfleetFleetSetAside
        exp_alerts:
          - exp_labels: { severity: page, fleet: north }
            exp_annotations:
              summary: The planner fails on fleet north.
              runbook: docs/runbook.md#antfleetfleetsetaside

  - name: one slow plan in a hundred is within the objective, and one in two is not
    interval: 1m
    input_series:
      - series: antfleet_reoptimization_duration_seconds_count
        values: 0+100x120
      - series: antfleet_reoptimization_duration_seconds_bucket{le="10.0"}
        values: 0+99x60 5990+50x59
    alert_rule_test:
      - { eval_time: 60m, alertname: AntfleetLatencyBudgetBurning, exp_alerts: [] }
      - eval_time: 85m
        alertname: AntfleetLatencyBudgetBurning
        exp_alerts:
          - exp_labels: { severity: page }
            exp_annotations:
              summary: Too many plans take more than 10 s.
              runbook: docs/runbook.md#antfleetlatencybudgetburning

  - name: lag that grows pages, and lag that is being worked off does not
    interval: 1m
    input_series:
      - series: antfleet_consumer_lag_records{service="aggregator", topic="events", partition="0"}
        values: 0+50x20
      - series: antfleet_consumer_lag_records{service="ingest", topic="orders", partition="0"}
        values: 9000-50x20
    alert_rule_test:
      - { eval_time: 10m, alertname: AntfleetLagGrowing, exp_alerts: [] }
      - eval_time: 15m
        alertname: AntfleetLagGrowing
        exp_alerts:
          - exp_labels: { severity: page, service: aggregator, topic: events }
            exp_annotations:
              summary: The aggregator is falling behind on events.
              runbook: docs/runbook.md#antfleetlaggrowing

  - name: a flood of good positions does not hide refused orders
    interval: 1m
    input_series:
      - series: antfleet_events_total{service="ingest", kind="position"}
        values: 0+100000x40
      - series: antfleet_events_total{service="ingest", kind="order"}
        values: 0+100x40
      - series: antfleet_rejections_total{reason="invalid"}
        values: 0+1x20 40+20x19
    alert_rule_test:
      - { eval_time: 20m, alertname: AntfleetRejectionsHigh, exp_alerts: [] }
      - eval_time: 35m
        alertname: AntfleetRejectionsHigh
        exp_alerts:
          - exp_labels: { severity: ticket }
            exp_annotations:
              summary: More than 5% of the input is being refused.
              runbook: docs/runbook.md#antfleetrejectionshigh

  - name: input that is all refused raises the alert too
    interval: 1m
    input_series:
      - series: antfleet_rejections_total{reason="invalid"}
        values: 0+5x20
    alert_rule_test:
      - { eval_time: 5m, alertname: AntfleetRejectionsHigh, exp_alerts: [] }
      - eval_time: 15m
        alertname: AntfleetRejectionsHigh
        exp_alerts:
          - exp_labels: { severity: ticket }
            exp_annotations:
              summary: More than 5% of the input is being refused.
              runbook: docs/runbook.md#antfleetrejectionshigh

  - name: one degraded plan is let pass, and a run of them is not
    interval: 1m
    input_series:
      - series: antfleet_degraded_plans_total
        values: 0 1x19 2+2x19
    alert_rule_test:
      - { eval_time: 12m, alertname: AntfleetRoadTimesMissing, exp_alerts: [] }
      - eval_time: 35m
        alertname: AntfleetRoadTimesMissing
        exp_alerts:
          - exp_labels: { severity: ticket }
            exp_annotations:
              summary: Plans are using estimates in place of road times.
              runbook: docs/runbook.md#antfleetroadtimesmissing

  - name: a restart of Redis is let pass, and an outage is not
    interval: 1m
    input_series:
      - series: antfleet_redis_errors_total
        values: 0 2x19 12+10x19
    alert_rule_test:
      - { eval_time: 12m, alertname: AntfleetRedisFailing, exp_alerts: [] }
      - eval_time: 35m
        alertname: AntfleetRedisFailing
        exp_alerts:
          - exp_labels: { severity: ticket }
            exp_annotations:
              summary: The optimizers cannot use Redis.
              runbook: docs/runbook.md#antfleetredisfailing

  - name: orders that stay unassigned go to the dispatcher
    interval: 1m
    input_series:
      - series: antfleet_unassigned_orders{fleet="north"}
        values: 2x20
      - series: antfleet_unassigned_orders{fleet="south"}
        values: 5x9 0x10
    alert_rule_test:
      - { eval_time: 10m, alertname: AntfleetOrdersUnassigned, exp_alerts: [] }
      - eval_time: 16m
        alertname: AntfleetOrdersUnassigned
        exp_alerts:
          - exp_labels: { severity: dispatch, fleet: north }
            exp_annotations:
              summary: Fleet north has orders that no vehicle will serve today.
              runbook: docs/runbook.md#antfleetordersunassigned

  - name: overtime close to its limit goes to the dispatcher
    interval: 1m
    input_series:
      - series: antfleet_overtime_used_ratio{fleet="north"}
        values: 0.8x9 0.95x10
    alert_rule_test:
      - { eval_time: 9m, alertname: AntfleetOvertimeNearLimit, exp_alerts: [] }
      - eval_time: 16m
        alertname: AntfleetOvertimeNearLimit
        exp_alerts:
          - exp_labels: { severity: dispatch, fleet: north }
            exp_annotations:
              summary: A vehicle of fleet north is close to its legal overtime.
              runbook: docs/runbook.md#antfleetovertimenearlimit
