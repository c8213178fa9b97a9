# For `dagster dev`, the webserver and the daemon. CROSSCRED_PROJECT names the project folder.
load_from:
  - python_module:
      module_name: crosscred.pipelines.definitions
      location_name: crosscred
