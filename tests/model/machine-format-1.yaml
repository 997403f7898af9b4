# A catune machine profile. Times are for one operation that all ranks do at once; rates are a rank's.
format: 1
name: "made up: \"small\""
target: "sim:small"
target_id: "0123abcd"
source: simulated
notes:
  - "the figures are invented"
probed_ranks: 16
ranks_per_node: 4
threads: 1
node_memory_bytes: 8000000000

within_node:
  latency_seconds: 3e-07
  bytes_per_second: 8e+09
  overlap_share: 0

between_nodes:
  latency_seconds: 1e-06
  bytes_per_second: 1e+09
  overlap_share: 0.9
  shift:
    distance: [1, 4]
    bytes: [8, 1000]
    relative_error: 0.1
    seconds:
      - [    1e-06,     2e-06]  # distance 1
      - [    2e-06,     6e-06]  # distance 4
    busy_share:
      - [        1,       0.5]  # distance 1
      - [        1,         1]  # distance 4
  reduce:
    team: [2, 8]
    bytes: [8, 1000]
    relative_error: 0.2
    seconds:
      - [    1e-06,     2e-06]  # team 2
      - [    3e-06,     6e-06]  # team 8
    busy_share:
      - [        1,         1]  # team 2
      - [      0.5,       0.5]  # team 8
  reduce_spread:
    team: [2]
    bytes: [8, 1000]
    relative_error: 0
    seconds:
      - [    5e-06,     9e-06]  # team 2
    busy_share:
      - [        1,         1]  # team 2

compute:
  flops_per_second: 5e+09
  memory_bytes_per_second: 2e+10
  sparse_product:
    side: [256]
    nonzeros_per_row: [4]
    cols: [8, 32]
    relative_error: 0.05
    call_seconds: 1e-07
    flops_per_second:
      - [    2e+09,     4e+09]  # side 256, nonzeros_per_row 4
    tuning:
      - [     4096,       32p]  # side 256, nonzeros_per_row 4
