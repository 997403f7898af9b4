format: 1
name: queue
cores_per_node: 1
launch: [mpiexec, -n, '{ranks}']
job_variable: QUEUE_JOB
submit: [echo, '4711']
job_id: '^([0-9]+)'
status: [echo, queued]
states: {queued: queued, running: running, ended: ended}
