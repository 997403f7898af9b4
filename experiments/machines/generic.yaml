# What catune assumes when it has no profile. Copy this file to describe a machine by hand.
format: 1
name: generic
ranks_per_node: 16
node_memory_bytes: 68719476736

within_node: {latency_seconds: 0.4e-6, bytes_per_second: 8e9, overlap_share: 0}
between_nodes: {latency_seconds: 2e-6, bytes_per_second: 2e9, overlap_share: 1}
compute: {flops_per_second: 1e10, memory_bytes_per_second: 1e10}
