<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 256 nodes of 16 cores on an 8 x 8 x 4 torus. A distant message shares every link on its way. -->
<platform version="4.1">
  <cluster id="torus" prefix="node-" suffix="" radical="0-255" core="16" speed="10Gf"
           topology="TORUS" topo_parameters="8,8,4"
           bw="2GBps" lat="0.8us" sharing_policy="SPLITDUPLEX"
           loopback_bw="8GBps" loopback_lat="0.3us">
    <prop id="memory_bytes" value="68719476736"/>
  </cluster>
</platform>
