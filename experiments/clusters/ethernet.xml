<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 256 nodes of 16 cores on one 10 Gbit/s switch: 20 us from node to node. -->
<platform version="4.1">
  <cluster id="ethernet" prefix="node-" suffix="" radical="0-255" core="16" speed="10Gf"
           bw="1.25GBps" lat="10us" sharing_policy="SPLITDUPLEX"
           loopback_bw="8GBps" loopback_lat="0.3us">
    <prop id="memory_bytes" value="68719476736"/>
  </cluster>
</platform>
