# The whole system on one Docker host. Every port is published on loopback only, which is why
# the APIs may go without tokens here.
name: antfleet

x-settings: &settings
  ANTFLEET_KAFKA: kafka:19092
  ANTFLEET_REDIS: redis://redis:6379/0
  ANTFLEET_ALLOW_ANONYMOUS: "true"
  ANTFLEET_METRICS_PORT: "9100"
  # Passed on where the shell sets them.
  ANTFLEET_TOKENS:
  ANTFLEET_OSRM_URL:
  ANTFLEET_MAP_TILES:
  ANTFLEET_MAP_ATTRIBUTION:

x-service: &service
  build: .
  environment: *settings
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    kafka: { condition: service_healthy }
    redis: { condition: service_healthy }
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - from urllib.request import urlopen; urlopen("http://127.0.0.1:9100/readyz")
    interval: 10s
    start_period: 60s

services:
  ingest:
    <<: *service
    command: run ingest
    ports: ["127.0.0.1:8080:8080"]

  aggregator:
    <<: *service
    command: run aggregator

  optimizer:
    <<: *service
    command: run optimizer

  publisher:
    <<: *service
    command: run publisher
    ports: ["127.0.0.1:8081:8081"]

  kafka:
    image: apache/kafka:4.3.2
    restart: unless-stopped
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,INNER://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INNER://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INNER:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INNER
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    healthcheck:
      test: /opt/kafka/bin/kafka-broker-api-versions.sh --bootstrap-server kafka:19092
      interval: 15s
      start_period: 60s

  redis:
    image: valkey/valkey:9.1
    restart: unless-stopped
    command: valkey-server --maxmemory 512mb --maxmemory-policy allkeys-lru
    healthcheck:
      test: valkey-cli ping
      interval: 5s

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    volumes: ["./deploy/grafana:/etc/grafana/provisioning:ro"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/antfleet.json

volumes:
  kafka:
  prometheus:
