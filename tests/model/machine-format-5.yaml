# A catune machine profile. Times are for one operation that all ranks do at once; rates are a rank's.
format: 5
name: "two racks"
target: "two racks"
target_id: "5a5a5a5a"
source: measured
date: "2026-12-31T09:00:00Z"
probed_ranks: 4
ranks_per_node: 1
threads: 1
node_memory_bytes: 1073741824

within_node:
  latency_seconds: 4e-07
  bytes_per_second: 8e+09
  overlap_share: 0

between_nodes:
  latency_seconds: 0.0001
  bytes_per_second: 2.5e+07
  overlap_share: 0.5
  eager_bytes: 65535
  eager_travels: true
  sender_share: 0.3
  burst_bytes: 3000
  shift:
    distance: [1]
    bytes: [16, 1048576]
    relative_error: 0
    seconds:
      - [   0.0001,     0.044]  # distance 1
    busy_share:
      - [        1,         1]  # distance 1
    replayed_seconds:
      - [   0.0001,     0.044]  # distance 1
  broadcast:
    team: [4]
    bytes: [16, 1048576]
    relative_error: 0
    seconds:
      - [   0.0002,      0.13]  # team 4
    busy_share:
      - [        1,         1]  # team 4
    replayed_seconds:
      - [   0.0002,      0.13]  # team 4
    algorithm:
      - [ binomial,    linear]  # team 4

fabric:
  reverse_share: 0.05
  exchange_share: 0.45
  latency_bias: 0
  relative_error: 0.04
  relative_error_90: 0.2
  undetermined:
    - "the switch of h4"
  levels:
    - {wiring: switch, size: 2, hop_seconds: 0.0001, bytes_per_second: 2.5e+07}
    - {wiring: switch, size: 2, hop_seconds: 0, bytes_per_second: 1.2e+07, uplinks: 2}
  odd_uplinks:
    - {level: 1, place: 2, bytes_per_second: 6e+06}
  congestion:
    - {message_bytes: 32768, onset_bytes_per_second: 6e+07, exponent: 0.5}
  hosts:
    - {name: "h1", place: 0, bytes_per_second: 2.5e+07}
    - {name: "h2", place: 2, bytes_per_second: 1e+07, slow_link: true}
    - {name: "h3", place: 1, bytes_per_second: 2.5e+07, slow_cores: [0], core_slowdown: 2}
    - {name: "h4", place: 3, bytes_per_second: 2.5e+07}
  matrix:
    hosts: ["h1","h3"]
    latency_seconds:
      - [       0,   0.0001]
      - [  0.0001,        0]

compute:
  flops_per_second: 1e+10
  memory_bytes_per_second: 1e+10
  shared_cores: 2
