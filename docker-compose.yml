# Needs ./fleet.toml, and three secrets in the environment or in .env. See docs/operations.md.
name: sparecast

x-sparecast: &sparecast
  build: .
  user: "10001"
  restart: unless-stopped
  stop_grace_period: 60s
  env_file: [{path: outlets.env, required: false}]
  environment:
    SPARECAST_TOKEN: ${SPARECAST_TOKEN:?set it to a long random text}
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a long random text}
  volumes:
    - type: bind
      source: ${SPARECAST_CONFIG:-./fleet.toml}
      target: /etc/sparecast/fleet.toml
      read_only: true
      bind: {create_host_path: false}
  depends_on:
    kafka: {condition: service_healthy}
    postgres: {condition: service_healthy}
  healthcheck:
    test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=8)"]
    interval: 15s
    timeout: 10s
    start_period: 90s

services:
  sparecast:
    <<: *sparecast
    command: >-
      serve /etc/sparecast/fleet.toml --database postgresql://sparecast@postgres/sparecast
      --kafka kafka:19092 --host 0.0.0.0 --port 8000 --log-format json
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *sparecast
    command: >-
      worker /etc/sparecast/fleet.toml --database postgresql://sparecast@postgres/sparecast
      --kafka kafka:19092 --host 0.0.0.0 --port 8000 --log-format json
    deploy: {replicas: 2}

  kafka:
    image: apache/kafka:4.3.1
    user: "1000"
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://:29093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:29093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_SHARE_COORDINATOR_STATE_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_SHARE_COORDINATOR_STATE_TOPIC_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]
    ports: ["127.0.0.1:9092:9092"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "127.0.0.1:9092"]
      interval: 20s
      timeout: 15s
      start_period: 60s

  postgres:
    image: postgres:17.6
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: sparecast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a long random text}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the server that only sets up a new volume answers on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, sparecast]
      interval: 10s
      timeout: 5s
      start_period: 30s

  prometheus:
    image: prom/prometheus:v3.14.0
    user: nobody
    restart: unless-stopped
    secrets: [sparecast_token]
    volumes:
      - ./deploy/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/prometheus/rules.yml:/etc/prometheus/rules.yml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"]
      interval: 15s
      timeout: 5s

  alertmanager:
    image: prom/alertmanager:v0.34.1
    user: nobody
    restart: unless-stopped
    volumes:
      - ./deploy/alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro
      - alertmanager:/alertmanager
    ports: ["127.0.0.1:9093:9093"]
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9093/-/ready"]
      interval: 15s
      timeout: 5s

  grafana:
    image: grafana/grafana:13.3.0
    user: "472"
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it to a long random text}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    volumes:
      - ./deploy/grafana/datasource.yml:/etc/grafana/provisioning/datasources/sparecast.yml:ro
      - ./deploy/grafana/provider.yml:/etc/grafana/provisioning/dashboards/sparecast.yml:ro
      - ./deploy/grafana/dashboard.json:/etc/grafana/dashboards/sparecast.json:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    depends_on:
      prometheus: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:3000/api/health"]
      interval: 15s
      timeout: 5s
      start_period: 30s

secrets:
  sparecast_token: {environment: SPARECAST_TOKEN}

volumes:
  kafka:
  postgres:
  prometheus:
  alertmanager:
  grafana:
