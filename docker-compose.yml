# `docker compose up` starts the exchange, and a listener that prints its books from multicast.
# Add more with --profile standby, venues or monitoring. docs/reference/deployment.md has the details.
name: bumpex

x-contained: &contained
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

x-bumpex: &bumpex
  <<: *contained
  # Services that built one tag at once would collide, so only the exchange names its image.
  build:
    context: .
    args:
      BASE_IMAGE: ${BASE_IMAGE:-python:3.14-slim}
  init: true

x-exchange: &exchange
  <<: *bumpex
  environment:
    BUMPEX_DATA_DIR: /data
    # Unless you set one, a token is generated: see `docker compose logs exchange`.
    BUMPEX_TOKEN: ${BUMPEX_TOKEN:-}
    # Trades at any hour, however long it runs. Set it to false to follow the sessions.
    BUMPEX_HOLD_OPEN: ${BUMPEX_HOLD_OPEN:-true}
    # Multicast goes to the other containers of this network, and no further.
    BUMPEX_FEED_INTERFACE: eth0
    BUMPEX_FEED_TTL: "1"

services:
  exchange:
    <<: *exchange
    image: bumpex
    pull_policy: build
    command: [serve, --config, "/config/${EXCHANGE_CONFIG:-nyse-american.toml}"]
    volumes: ["data:/data", "./deploy/compose:/config:ro"]
    ports:
      - "127.0.0.1:9878:9878"     # FIX
      - "127.0.0.1:9870:9870"     # the binary gateway
      - "127.0.0.1:8080:8080"     # the console and the control API
      - "127.0.0.1:35000:35000"   # XDP requests

  listener:
    <<: *bumpex
    command: [feed, xdp, --book, --interface, eth0]
    depends_on:
      exchange: {condition: service_healthy}
    healthcheck: {disable: true}  # The image's check is for an exchange.

  standby:
    <<: *exchange
    profiles: [standby]
    command: [serve, --standby, --config, "/config/${EXCHANGE_CONFIG:-nyse-american.toml}"]
    volumes: ["data:/data", "./deploy/compose:/config:ro"]
    ports:
      - "127.0.0.1:9879:9878"
      - "127.0.0.1:9871:9870"
      - "127.0.0.1:8081:8080"
      - "127.0.0.1:35100:35000"
    depends_on:
      exchange: {condition: service_healthy}
    healthcheck: {disable: true}  # It opens no port until it takes over.

  iex:
    <<: *exchange
    profiles: [venues]
    command: [serve, --config, /config/iex.toml]
    volumes: ["iex:/data", "./deploy/compose:/config:ro"]
    ports: ["127.0.0.1:9880:9878", "127.0.0.1:8082:8080", "127.0.0.1:36000:35000"]

  nasdaq:
    <<: *exchange
    profiles: [venues]
    command: [serve, --config, /config/nasdaq.toml]
    volumes: ["nasdaq:/data", "./deploy/compose:/config:ro"]
    ports:
      - "127.0.0.1:9881:9878"
      - "127.0.0.1:8083:8080"
      - "127.0.0.1:37000:35000"
      - "127.0.0.1:37000:35000/udp"   # ITCH re-requests

  arca-options:
    <<: *exchange
    profiles: [venues]
    command: [serve, --config, /config/arca-options.toml]
    volumes: ["arca-options:/data", "./deploy/compose:/config:ro"]
    ports: ["127.0.0.1:9882:9878", "127.0.0.1:8084:8080", "127.0.0.1:38000:35000"]

  nyse-american-2026:
    <<: *exchange
    profiles: [venues]
    command: [serve, --config, /config/nyse-american-2026.toml]
    volumes: ["nyse-american-2026:/data", "./deploy/compose:/config:ro"]
    ports:
      - "127.0.0.1:9883:9878"
      - "127.0.0.1:9872:9870"
      - "127.0.0.1:8085:8080"
      - "127.0.0.1:39000:35000"

  prometheus:
    <<: *contained
    profiles: [monitoring]
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.size=1GB
    volumes: ["prometheus:/prometheus", "./deploy/prometheus:/etc/prometheus:ro"]
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    <<: *contained
    profiles: [monitoring]
    image: grafana/grafana:11.6.0
    environment:
      # It opens on the dashboard, to be viewed without a login.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/bumpex.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    volumes:
      - ./deploy/grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]

volumes:
  data:
  iex:
  nasdaq:
  arca-options:
  nyse-american-2026:
  prometheus:
