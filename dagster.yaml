# For `dagster dev` in this folder. `crosscred ui` keeps its settings in the project's .dagster/.
telemetry:
  enabled: false
