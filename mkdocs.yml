site_name: Bumpex
site_description: A stock exchange that a broker can run on a laptop
site_dir: build/site
strict: true
exclude_docs: generate.py
theme:
  name: readthedocs
  highlightjs: false
validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
nav:
  - index.md
  - concepts.md
  - troubleshooting.md
  - Tutorials:
      - tutorials/certify.md
      - tutorials/docker.md
      - tutorials/scenarios.md
      - tutorials/pytest.md
  - Connecting:
      - reference/fix-sessions.md
      - reference/fix-orders.md
      - reference/fix-market-data.md
      - reference/pillar.md
      - reference/binary-gateway.md
      - reference/feeds.md
      - reference/itch.md
      - reference/feed-recovery.md
  - The rules:
      - reference/order-types.md
      - reference/trading-day.md
      - reference/delay.md
      - reference/auctions.md
      - reference/nyse-auctions.md
      - reference/tick-pilot.md
      - fidelity.md
  - Other venues:
      - reference/nyse-american-2026.md
      - reference/iex.md
      - reference/nasdaq.md
      - reference/arca-options.md
  - Testing a client:
      - reference/certification.md
      - reference/observed-certification.md
      - reference/feed-certification.md
      - reference/reconcile.md
      - reference/scenarios.md
      - reference/live-scenarios.md
      - reference/recording.md
      - reference/session-control.md
      - reference/market.md
      - reference/python.md
      - reference/binary-client.md
  - Seeing what happened:
      - reference/console.md
      - reference/explain.md
  - Running it:
      - reference/command-line.md
      - reference/configuration.md
      - reference/settings.md
      - reference/control-api.md
      - reference/routes.md
      - reference/recovery.md
      - reference/deployment.md
      - reference/performance.md
  - architecture.md
