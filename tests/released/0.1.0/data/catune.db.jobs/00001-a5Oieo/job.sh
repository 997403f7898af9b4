#!/bin/sh
# catune job, format 1. The command is in job.json.
exec /opt/catune/bin/catune inside-job /home/user/study/catune.db.jobs/00001-a5Oieo
