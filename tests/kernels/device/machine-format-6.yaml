# A catune machine profile. Times are for one operation that all ranks do at once; rates are a rank's.
format: 6
name: "accelerated"
target: ""
target_id: ""
source: assumed
probed_ranks: 0
ranks_per_node: 4
threads: 1
node_memory_bytes: 68719476736

within_node:
  latency_seconds: 4e-07
  bytes_per_second: 8e+09
  overlap_share: 0

between_nodes:
  latency_seconds: 2e-06
  bytes_per_second: 2e+09
  overlap_share: 1

compute:
  flops_per_second: 1e+10
  memory_bytes_per_second: 1e+10

device:
  name: "a platform: a device"
  flops_per_second: 8e+12
  double_flops_per_second: 3e+12
  memory_bytes_per_second: 1e+12
  launch_seconds: 8e-06
  transfer_seconds: 1.2e-05
  transfer_bytes_per_second: 2e+10
  device_field:
    targets: [128, 16384]
    sources: [4096]
    relative_error: 0.1
    call_seconds: 1e-06
    flops_per_second:
      - [    2e+11]  # targets 128
      - [    3e+12]  # targets 16384
    tuning:
      - [       64]  # targets 128
      - [      256]  # targets 16384
