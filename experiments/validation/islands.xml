<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 36 nodes of 24 cores in 12 islands of 3, each of which has one link to the others. -->
<platform version="4.1">
  <cluster id="islands" prefix="node-" suffix="" radical="0-35" core="24" speed="10Gf"
           topology="FAT_TREE" topo_parameters="2;3,12;1,1;1,1"
           bw="12.5GBps" lat="1.1us" sharing_policy="SPLITDUPLEX"
           loopback_bw="6GBps" loopback_lat="0.25us">
    <prop id="memory_bytes" value="103079215104"/>
  </cluster>
</platform>
