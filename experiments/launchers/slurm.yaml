# What --on slurm runs. Where a site needs something else, change a copy and give --on COPY.yaml.
format: 1
ask_slurm: true

launch: [srun, "--nodes={nodes}", "--ntasks={ranks}", "--ntasks-per-node={ranks_per_node}",
         "--cpus-per-task={cpus_per_rank}", "--distribution=block:block,Pack", --cpu-bind=cores,
         --kill-on-bad-exit=1, --export=ALL]
oversubscribe: [--overcommit, --cpu-bind=none]
passes_environment: true
job_variable: SLURM_JOB_ID

# catune adds --mem=0, or the most that the partition allows, unless a word or a variable asks for memory.
# The backslash keeps Slurm from replacing a % in the names of the folders above the log.
submit: [sbatch, --parsable, "--job-name={name}", "--nodes={nodes}", --exclusive, --no-requeue, '--output=\{log}']
account: ["--account={account}"]
partition: ["--partition={partition}"]
time_limit: ["--time={time_limit}"]
job_id: '^([0-9]+)(;.*)?$'
find: [squeue, --noheader, --all, --states=all, "--name={name}", "--format=%i"]

status: [squeue, --noheader, --states=all, "--jobs={job}", "--format=%T %r"]
states:
  queued: '^(PENDING|CONFIGURING|REQUEUE|RESV_DEL_HOLD)'
  running: '^(RUNNING|SUSPENDED|STOPPED|RESIZING|SIGNALING)'
  ending: '^(COMPLETING|STAGE_OUT)'
  ended: '^(COMPLETED|CANCELLED|TIMEOUT|DEADLINE|FAILED|NODE_FAIL|BOOT_FAIL|PREEMPTED|OUT_OF_MEMORY)|Invalid job id'
causes:
  timed_out: '^(TIMEOUT|DEADLINE|COMPLETING TimeLimit)|DUE TO TIME LIMIT'
  failed: 'NODE_FAIL|BOOT_FAIL|PREEMPTED|OUT_OF_MEMORY|NODE FAILURE|PREEMPTION'
  cancelled: 'CANCELLED'
