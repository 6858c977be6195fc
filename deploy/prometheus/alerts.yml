# Severities: `page` wakes whoever is on call, `ticket` waits for the morning, and `dispatch`
# is for the fleet's dispatcher.
groups:
  - name: antfleet-alerts
    rules:
      - alert: AntfleetPlanStale
        expr: fleet:antfleet_plan_overdue_seconds:min > 30
        labels: { severity: page }
        annotations:
          summary: Fleet {{ $labels.fleet }} has no fresh plan.
          runbook: docs/runbook.md#antfleetplanstale

      - alert: AntfleetServiceDown
        expr: |
          absent(service:antfleet_replicas_up:count{service="ingest"})
          or absent(service:antfleet_replicas_up:count{service="aggregator"})
          or absent(service:antfleet_replicas_up:count{service="optimizer"})
          or absent(service:antfleet_replicas_up:count{service="publisher"})
        for: 2m
        labels: { severity: page }
        annotations:
          summary: No replica of the {{ $labels.service }} service is up.
          runbook: docs/runbook.md#antfleetservicedown

      - alert: AntfleetFleetSetAside
        expr: max by (fleet) (antfleet_fleet_set_aside) > 0
        for: 1m
        labels: { severity: page }
        annotations:
          summary: The planner fails on fleet {{ $labels.fleet }}.
          runbook: docs/runbook.md#antfleetfleetsetaside

      - alert: AntfleetLatencyBudgetBurning
        expr: |
          (
            job:antfleet_slow_plans:ratio_rate1h > 14.4 * 0.01
            and job:antfleet_slow_plans:ratio_rate5m > 14.4 * 0.01
          ) or (
            job:antfleet_slow_plans:ratio_rate6h > 6 * 0.01
            and job:antfleet_slow_plans:ratio_rate30m > 6 * 0.01
          )
        for: 2m
        labels: { severity: page }
        annotations:
          summary: Too many plans take more than 10 s.
          runbook: docs/runbook.md#antfleetlatencybudgetburning

      - alert: AntfleetLagGrowing
        expr: |
          topic:antfleet_consumer_lag_records:sum > 100
          and deriv(topic:antfleet_consumer_lag_records:sum[5m]) > 0
        for: 10m
        labels: { severity: page }
        annotations:
          summary: The {{ $labels.service }} is falling behind on {{ $labels.topic }}.
          runbook: docs/runbook.md#antfleetlaggrowing

      - alert: AntfleetRejectionsHigh
        expr: job:antfleet_rejections:ratio_rate5m > 0.05
        for: 10m
        labels: { severity: ticket }
        annotations:
          summary: More than 5% of the input is being refused.
          runbook: docs/runbook.md#antfleetrejectionshigh

      - alert: AntfleetRoadTimesMissing
        expr: sum(rate(antfleet_degraded_plans_total[5m])) > 0
        for: 10m
        labels: { severity: ticket }
        annotations:
          summary: Plans are using estimates in place of road times.
          runbook: docs/runbook.md#antfleetroadtimesmissing

      - alert: AntfleetRedisFailing
        expr: sum(rate(antfleet_redis_errors_total[5m])) > 0
        for: 10m
        labels: { severity: ticket }
        annotations:
          summary: The optimizers cannot use Redis.
          runbook: docs/runbook.md#antfleetredisfailing

      - alert: AntfleetOrdersUnassigned
        expr: max by (fleet) (antfleet_unassigned_orders) > 0
        for: 15m
        labels: { severity: dispatch }
        annotations:
          summary: Fleet {{ $labels.fleet }} has orders that no vehicle will serve today.
          runbook: docs/runbook.md#antfleetordersunassigned

      - alert: AntfleetOvertimeNearLimit
        expr: max by (fleet) (antfleet_overtime_used_ratio) > 0.9
        for: 5m
        labels: { severity: dispatch }
        annotations:
          summary: A vehicle of fleet {{ $labels.fleet }} is close to its legal overtime.
          runbook: docs/runbook.md#antfleetovertimenearlimit
