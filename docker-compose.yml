# A whole installation. Run `make secrets` first; docs/deploying.md has the rest.
name: anpi

x-common: &common
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging: {driver: local}

x-nginx-address: &nginx-address 172.29.80.2

x-service: &service
  <<: *common
  # The registry builds it, and the rest only use it.
  image: anpi
  pull_policy: never
  deploy: {replicas: 2}
  environment: {ANPI_TRUSTED_PROXIES: *nginx-address, ANPI_BEHIND_TLS_PROXY: "true"}
  read_only: true
  cap_drop: [ALL]
  networks: [inside]
  # Not on NATS or OpenSearch: a service starts without them.
  depends_on:
    roles: {condition: service_completed_successfully}

# A new volume takes its owner from the image's folder. Docker would make a folder of the host's for root.
x-backups: &backups backups:/var/backups/anpi

x-nats: &nats
  <<: *common
  image: nats:2.15-alpine
  command: [--config, /etc/nats/nats.conf]
  networks: [inside]
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz?js-server-only=true"]
    interval: 10s

x-nats-environment: &nats-environment {CLIENTS: "4222", PEERS: "6222", MONITOR: "127.0.0.1:8222", STORE: /data}

x-nats-files:
  - &nats-conf ./deploy/nats.conf:/etc/nats/nats.conf:ro
  - &nats-site ./anpi-secrets/nats-site.conf:/etc/nats/nats-site.conf:ro

services:
  registry:
    <<: *service
    build: {context: ., dockerfile: deploy/Dockerfile}
    command: [serve, registry]
    env_file: anpi-secrets/settings/registry.env

  intake:
    <<: *service
    command: [serve, intake]
    env_file: anpi-secrets/settings/intake.env

  consolidation:
    <<: *service
    command: [serve, consolidation]
    env_file: anpi-secrets/settings/consolidation.env

  reporting:
    <<: *service
    command: [serve, reporting]
    env_file: anpi-secrets/settings/reporting.env

  search:
    <<: *service
    command: [serve, search]
    env_file: anpi-secrets/settings/search.env
    networks: [inside, index]

  inquiry:
    <<: *service
    command: [serve, inquiry]
    env_file: anpi-secrets/settings/inquiry.env

  situation:
    <<: *service
    command: [serve, situation]
    env_file: anpi-secrets/settings/situation.env

  missing:
    <<: *service
    command: [serve, missing]
    env_file: anpi-secrets/settings/missing.env

  shelters:
    <<: *service
    command: [serve, shelters]
    env_file: anpi-secrets/settings/shelters.env

  # Only on request: see docs/backup.md.
  backup:
    <<: *service
    profiles: [backup]
    restart: "no"
    deploy: {replicas: 1}
    env_file: anpi-secrets/backup.env
    volumes: [*backups]
    healthcheck: {disable: true}

  # Put ANPI_BACKUP_PASSPHRASE in site-backup.env, and add `--profile backup-schedule`.
  backup-schedule:
    <<: *service
    profiles: [backup-schedule]
    command: [backup-schedule]
    deploy: {replicas: 1}
    env_file:
      - anpi-secrets/backup.env
      - {path: anpi-secrets/site-backup.env, required: false}
    environment: {ANPI_BACKUP_FOLDER: /var/backups/anpi}
    volumes: [*backups]
    shm_size: 256mb
    healthcheck: {disable: true}

  nats-1:
    <<: *nats
    environment: {<<: *nats-environment, NODE: nats-1}
    volumes: [*nats-conf, *nats-site, "nats-1:/data"]

  nats-2:
    <<: *nats
    environment: {<<: *nats-environment, NODE: nats-2}
    volumes: [*nats-conf, *nats-site, "nats-2:/data"]

  nats-3:
    <<: *nats
    environment: {<<: *nats-environment, NODE: nats-3}
    volumes: [*nats-conf, *nats-site, "nats-3:/data"]

  postgres:
    <<: *common
    image: postgres:18
    # As in `anpi up`. The log settings keep rows out of the log.
    command: >-
      postgres --max_connections=450 --shared_buffers=${ANPI_POSTGRES_BUFFERS:-2GB} --work_mem=16MB --max_wal_size=1GB --random_page_cost=1.1
      --max_parallel_workers_per_gather=0 --log_error_verbosity=terse --log_min_error_statement=panic
      --log_min_messages=log --log_checkpoints=off --idle_in_transaction_session_timeout=20s --tcp_keepalives_idle=10
      --tcp_keepalives_interval=5 --tcp_keepalives_count=3 --tcp_user_timeout=25000
    env_file: anpi-secrets/postgres.env
    environment: {POSTGRES_INITDB_ARGS: --encoding=UTF8 --no-locale}
    shm_size: 256mb
    stop_grace_period: 1m
    volumes: ["postgres:/var/lib/postgresql"]
    networks: [inside]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1]
      interval: 5s
      start_period: 5m

  # Gives each service its role and schema, and ends.
  roles:
    image: postgres:18
    entrypoint: [psql, --host=postgres, --username=postgres, --set=ON_ERROR_STOP=1, --quiet, --file=/roles.sql]
    env_file: anpi-secrets/postgres.env
    volumes: ["./anpi-secrets/roles.sql:/roles.sql:ro"]
    networks: [inside]
    depends_on:
      postgres: {condition: service_healthy}

  # It asks for no password, so only search shares its network.
  opensearch:
    <<: *common
    image: opensearchproject/opensearch:2.19.6
    environment:
      discovery.type: single-node
      DISABLE_SECURITY_PLUGIN: "true"
      DISABLE_INSTALL_DEMO_CONFIG: "true"
      OPENSEARCH_JAVA_OPTS: -Xms1g -Xmx1g
    ulimits:
      nofile: {soft: 65536, hard: 65536}
    volumes: ["opensearch:/usr/share/opensearch/data"]
    networks: [index]
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:9200/_cluster/health?wait_for_status=yellow&timeout=4s"]
      interval: 10s
      start_period: 2m

  nginx:
    <<: *common
    image: nginxinc/nginx-unprivileged:1.28-alpine
    entrypoint: [nginx, -e, stderr, -p, /tmp, -c, /etc/anpi/nginx.conf]
    ports: ["${ANPI_LISTEN:-127.0.0.1:8080}:8080", "${ANPI_INTERNET_LISTEN:-127.0.0.1:8081}:8081"]
    cap_drop: [ALL]
    volumes:
      - ./deploy/nginx.conf:/etc/anpi/nginx.conf:ro
      - ./deploy/locations.conf:/etc/anpi/locations.conf:ro
      - ./deploy/compose/listen.conf:/etc/anpi/listen.conf:ro
      - ./deploy/compose/listen-internet.conf:/etc/anpi/listen-internet.conf:ro
      - ./deploy/compose/logs.conf:/etc/anpi/logs.conf:ro
      - ./deploy/compose/upstreams.conf:/etc/anpi/upstreams.conf:ro
    networks:
      outside:
      inside: {ipv4_address: *nginx-address}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/readyz"]
      interval: 10s
      start_period: 2m

  prometheus:
    <<: *common
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    networks: [watching, inside]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 10s

  grafana:
    <<: *common
    image: grafana/grafana:12.1.0
    env_file: anpi-secrets/grafana.env
    environment:
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_SECURITY_DISABLE_GRAVATAR: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/anpi.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/datasource.yml:/etc/grafana/provisioning/datasources/anpi.yml:ro
      - ./deploy/grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/anpi.yml:ro
      - ./deploy/grafana/dashboard.json:/etc/grafana/dashboards/anpi.json:ro
      - grafana:/var/lib/grafana
    networks: [watching]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 10s

networks:
  outside:
  watching:
  inside:
    internal: true
    # Only nginx has an address outside the range, so no other container is ever taken for it.
    ipam: {config: [{subnet: 172.29.80.0/24, ip_range: 172.29.80.128/25}]}
  index: {internal: true}

volumes:
  backups:
  postgres:
  nats-1:
  nats-2:
  nats-3:
  opensearch:
  prometheus:
  grafana:
