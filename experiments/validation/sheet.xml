<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 54 nodes of 10 cores on a torus of two dimensions, 6 x 9, with fast links that are slow to start. -->
<platform version="4.1">
  <cluster id="sheet" prefix="node-" suffix="" radical="0-53" core="10" speed="10Gf"
           topology="TORUS" topo_parameters="6,9"
           bw="6GBps" lat="1.4us" sharing_policy="SPLITDUPLEX"
           loopback_bw="10GBps" loopback_lat="0.4us">
    <prop id="memory_bytes" value="34359738368"/>
  </cluster>
</platform>
