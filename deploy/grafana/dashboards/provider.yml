apiVersion: 1
providers:
  - name: antfleet
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
