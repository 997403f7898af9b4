<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 256 nodes of 16 cores: 4 groups of 4 chassis of 4 routers, with 4 nodes on each. Like NERSC's Edison, it
     has 5 GB/s a link, and takes 1.3 us between the routers of a chassis. -->
<platform version="4.1">
  <cluster id="dragonfly" prefix="node-" suffix="" radical="0-255" core="16" speed="10Gf"
           topology="DRAGONFLY" topo_parameters="4,4;4,3;4,1;4"
           bw="5GBps" lat="0.433us" sharing_policy="SPLITDUPLEX"
           loopback_bw="8GBps" loopback_lat="0.3us">
    <prop id="memory_bytes" value="68719476736"/>
  </cluster>
</platform>
