global:
  scrape_interval: 5s

scrape_configs:
  - job_name: bumpex
    # A venue whose profile is off shows as down. So does the standby, until it takes over.
    static_configs:
      - targets: [exchange:8080, standby:8080, iex:8080, nasdaq:8080, arca-options:8080, nyse-american-2026:8080]
