# The instance for several machines. Put it in the DAGSTER_HOME of the webserver, the daemon and
# every worker. docs/deployment.md says how each of them starts.
telemetry:
  enabled: false
nux:
  enabled: false

storage: # runs, events and schedules; not the warehouse
  postgres:
    postgres_url:
      env: DAGSTER_POSTGRES_URL # postgresql+psycopg2://user:password@host/dagster

concurrency:
  runs:
    max_concurrent_runs: 4 # months of a backfill that run side by side

run_monitoring: # fails a run whose machine has gone, which frees its place in the queue
  enabled: true
  max_runtime_seconds: 14400

compute_logs: # steps report through events and print nothing
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
