"""The app that a worker runs: `celery --app celery_worker worker --queues dagster`."""

import os

from dagster_celery.make_app import make_app
from dagster_celery.tasks import create_task

app = make_app({"broker": os.environ["BROKER_URL"], "backend": os.environ["BROKER_URL"]})
app.conf.worker_prefetch_multiplier = 1  # steps are long, so leave waiting ones to other workers
create_task(app)
