<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 64 nodes of 12 cores, whose messages all cross one backbone that carries only five nodes' worth. -->
<platform version="4.1">
  <cluster id="campus" prefix="node-" suffix="" radical="0-63" core="12" speed="10Gf"
           bw="3GBps" lat="2us" sharing_policy="SPLITDUPLEX" bb_bw="15GBps" bb_lat="1us"
           loopback_bw="5GBps" loopback_lat="0.5us">
    <prop id="memory_bytes" value="34359738368"/>
  </cluster>
</platform>
