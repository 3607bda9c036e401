services:
  exchange:
    build: .
    image: bumpex
    ports:
      - "127.0.0.1:9878:9878"   # FIX
      - "127.0.0.1:8080:8080"   # the control API
    environment:
      # Unless you set one, a token is generated: see `docker compose logs exchange`.
      BUMPEX_TOKEN: ${BUMPEX_TOKEN:-}
      # Trades at any hour, however long it runs. Set it to false to follow the sessions.
      BUMPEX_HOLD_OPEN: ${BUMPEX_HOLD_OPEN:-true}
      # Multicast goes to the other containers of this network, and no further.
      BUMPEX_FEED_INTERFACE: 0.0.0.0
      BUMPEX_FEED_TTL: "1"
    cap_drop: [ALL]
    restart: unless-stopped
