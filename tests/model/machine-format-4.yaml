# A catune machine profile. Times are for one operation that all ranks do at once; rates are a rank's.
format: 4
name: "sample"
target: "sim:sample"
target_id: "0123456789abcdef"
source: simulated
probed_ranks: 64
ranks_per_node: 4
threads: 1
node_memory_bytes: 8000000000

within_node:
  latency_seconds: 3e-07
  bytes_per_second: 8e+09
  overlap_share: 0
  shared_bytes_per_second: 2e+10

between_nodes:
  latency_seconds: 1e-06
  bytes_per_second: 2e+09
  overlap_share: 1
  eager_bytes: 8191
  header_bytes: 16
  pingpong:
    bytes: [8, 4096, 8192, 65536]
    seconds: [1e-06, 5.1e-06, 7.1e-06, 3.58e-05]
    relative_error: 0.001
    pieces:
      - {from_bytes: 0, latency_seconds: 1e-06, seconds_per_byte: 1e-09}
      - {from_bytes: 8192, latency_seconds: 3e-06, seconds_per_byte: 5e-10}
  shift:
    distance: [4]
    bytes: [8, 65536]
    relative_error: 0.1
    seconds:
      - [  1.1e-06,   0.00014]  # distance 4
    busy_share:
      - [      0.5,         1]  # distance 4
    replayed_seconds:
      - [    1e-06,  0.000135]  # distance 4

fabric:
  reverse_share: 0.05
  relative_error: 0.01
  levels:
    - {wiring: switch, size: 2, hop_seconds: 1e-06, bytes_per_second: 2e+09}
    - {wiring: ring, size: 8, hop_seconds: 5e-07, bytes_per_second: 4e+09}

caches:
  - {name: "L1", bytes: 32768, line_bytes: 64, ways: 8, miss_seconds: 2e-10}
  - {name: "TLB", bytes: 1048576, line_bytes: 4096, ways: 0, miss_seconds: 4e-09}

compute:
  flops_per_second: 1e+10
  memory_bytes_per_second: 1e+10
  distant_bytes_per_second: 5e+09
  yardstick_seconds: 8.3e-07
  facing_pairs:
    side: [6]
    share: [0.1, 1]
    law: [1, 3]
    relative_error: 0.05
    call_seconds: 1e-07
    flops_per_second:
      - [    1e+09,     5e+08]  # side 6, share 0.1
      - [    4e+09,     2e+09]  # side 6, share 1
