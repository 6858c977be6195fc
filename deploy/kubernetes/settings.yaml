# Settings for all four services; docs/settings.md lists the rest. Tokens and passwords belong in
# a Secret, also named antfleet, which docs/operating.md shows how to create.
apiVersion: v1
kind: ConfigMap
metadata:
  name: antfleet
data:
  ANTFLEET_KAFKA: kafka:9092
  ANTFLEET_REDIS: redis://redis:6379/0
  ANTFLEET_PARTITIONS: "32"
