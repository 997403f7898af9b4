<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 72 nodes of 8 cores under three levels of switches, which join 6, 3 and 4 of the level below and narrow
     towards the top. -->
<platform version="4.1">
  <cluster id="tall-tree" prefix="node-" suffix="" radical="0-71" core="8" speed="10Gf"
           topology="FAT_TREE" topo_parameters="3;6,3,4;1,2,2;1,1,1"
           bw="10GBps" lat="0.9us" sharing_policy="SPLITDUPLEX"
           loopback_bw="12GBps" loopback_lat="0.2us">
    <prop id="memory_bytes" value="34359738368"/>
  </cluster>
</platform>
