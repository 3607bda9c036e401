apiVersion: 1
providers:
  - name: Bumpex
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
