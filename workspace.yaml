# For `dagster dev`, the webserver and the daemon.
# CROSSCRED_PROJECT names the project folder; without it, ./demo is used.
load_from:
  - python_module:
      module_name: crosscred.pipelines.definitions
      location_name: crosscred
