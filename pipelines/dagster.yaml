# Dagster's settings for this project. They are yours to change.
telemetry:
  enabled: false
nux:
  enabled: false

concurrency:
  runs:
    max_concurrent_runs: 2 # months of a backfill that run side by side

event_log_storage: # SQLite, several times quicker than Dagster's own
  module: crosscred.pipelines.event_log
  class: EventLog
  config:
    base_dir:
      env: DAGSTER_HOME

compute_logs: # steps report through events and print nothing
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
