apiVersion: 1
providers:
  - {name: anpi, type: file, options: {path: /etc/grafana/dashboards}}
