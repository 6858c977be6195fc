groups:
  - name: antfleet-recording
    rules:
      - record: service:antfleet_replicas_up:count
        expr: count by (service) (up{job="antfleet"} == 1)

      # The publishers report this, so it outlives a dead optimizer. It is taken at the time of
      # the scrape, and from the replica that is furthest along.
      - record: fleet:antfleet_plan_overdue_seconds:min
        expr: |
          min by (fleet) (
            timestamp(antfleet_next_plan_due_timestamp_seconds)
            - antfleet_next_plan_due_timestamp_seconds
          )

      - record: topic:antfleet_consumer_lag_records:sum
        expr: sum by (service, topic) (antfleet_consumer_lag_records)

      - record: stage:antfleet_stage_duration_seconds:p99_5m
        expr: |
          histogram_quantile(0.99,
            sum by (stage, le) (rate(antfleet_stage_duration_seconds_bucket[5m])))

      # Positions are left out of the whole, or their number would hide refused orders.
      - record: job:antfleet_rejections:ratio_rate5m
        expr: |
          sum(rate(antfleet_rejections_total[5m])) / (
            sum(rate(antfleet_rejections_total[5m]))
            + (sum(rate(antfleet_events_total{service="ingest", kind!="position"}[5m])) or vector(0))
          )

      # The latency objective: 99% of plans are stored within 10 s of their window closing.
      - record: job:antfleet_slow_plans:ratio_rate5m
        expr: |
          1 - sum(rate(antfleet_reoptimization_duration_seconds_bucket{le="10.0"}[5m]))
            / sum(rate(antfleet_reoptimization_duration_seconds_count[5m]))
      - record: job:antfleet_slow_plans:ratio_rate30m
        expr: |
          1 - sum(rate(antfleet_reoptimization_duration_seconds_bucket{le="10.0"}[30m]))
            / sum(rate(antfleet_reoptimization_duration_seconds_count[30m]))
      - record: job:antfleet_slow_plans:ratio_rate1h
        expr: |
          1 - sum(rate(antfleet_reoptimization_duration_seconds_bucket{le="10.0"}[1h]))
            / sum(rate(antfleet_reoptimization_duration_seconds_count[1h]))
      - record: job:antfleet_slow_plans:ratio_rate6h
        expr: |
          1 - sum(rate(antfleet_reoptimization_duration_seconds_bucket{le="10.0"}[6h]))
            / sum(rate(antfleet_reoptimization_duration_seconds_count[6h]))
