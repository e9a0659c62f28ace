"""How much a request may send, and how much work it may cause."""

MEGABYTE = 10**6
FORM_BYTES = 2 * MEGABYTE
UPLOAD_BYTES = 100 * MEGABYTE
ALL_UPLOADS_BYTES = 1000 * MEGABYTE  # past this, the oldest are dropped
UPLOADS = 1000  # and past so many

WORKERS = 2
OPEN_JOBS = 12  # running or waiting
JOB_SECONDS = 600.0
WORKER_BYTES = 8000 * MEGABYTE  # on Linux; twice what the solver may plan for
