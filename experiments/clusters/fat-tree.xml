<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 256 nodes of 16 cores under 16 leaf switches. A leaf has 16 links down and 4 up, so the tree is
     oversubscribed four to one. -->
<platform version="4.1">
  <cluster id="fat-tree" prefix="node-" suffix="" radical="0-255" core="16" speed="10Gf"
           topology="FAT_TREE" topo_parameters="2;16,16;1,4;1,1"
           bw="5GBps" lat="0.6us" sharing_policy="SPLITDUPLEX"
           loopback_bw="8GBps" loopback_lat="0.3us">
    <prop id="memory_bytes" value="68719476736"/>
  </cluster>
</platform>
