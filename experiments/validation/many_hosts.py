#!/usr/bin/env python3
"""Calibrates ever more simulated hosts with shuffled names, and counts the probes.

    experiments/validation/many_hosts.py FOLDER [HOSTS...]

Racks have 16 hosts, and an uplink that carries as much as 4. All latencies are alike, so only contention shows them.
"""
import argparse
import itertools
import json
import random
import re
import subprocess
import time
from pathlib import Path

CATUNE = Path(__file__).resolve().parents[2] / "build/bin/catune"
RACK = 16


def platform(racks: list[list[int]]) -> str:
    lines = ['<?xml version="1.0"?>', '<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">',
             '<platform version="4.1"><zone id="all" routing="Full">']
    lines += [f'<cluster id="r{i}" prefix="n" suffix="" radical="{",".join(map(str, hosts))}" core="1" speed="1Gf" '
              f'bw="1GBps" lat="2us" sharing_policy="SPLITDUPLEX" router_id="s{i}"/>' for i, hosts in enumerate(racks)]
    lines += [f'<link id="u{i}" bandwidth="4GBps" latency="0us" sharing_policy="SPLITDUPLEX"/>'
              for i in range(len(racks))]
    lines += [f'<zoneRoute src="r{a}" dst="r{b}" gw_src="s{a}" gw_dst="s{b}" symmetrical="NO">'
              f'<link_ctn id="u{a}" direction="UP"/><link_ctn id="u{b}" direction="DOWN"/></zoneRoute>'
              for a, b in itertools.permutations(range(len(racks)), 2)]
    return "\n".join([*lines, "</zone></platform>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("hosts", type=int, nargs="*", default=[32, 64, 128, 256])
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    print("| hosts | probes | racks | held-out error | simulated in |\n|--:|--:|---|--:|--:|")
    for hosts in options.hosts:
        numbers = random.Random(hosts).sample(range(hosts), hosts)
        racks = [numbers[first:first + RACK] for first in range(0, hosts, RACK)]
        (options.folder / f"{hosts}.xml").write_text(platform(racks))
        start = time.monotonic()
        done = subprocess.run([str(CATUNE), "calibrate", "--quick", "--json", "--on", f"sim:{hosts}.xml",
                               "--ranks", str(hosts), "-o", f"{hosts}.yaml"],
                              cwd=options.folder, check=True, capture_output=True, text=True)
        probes = sum(int(count) for count in re.findall(r": (\d+) of \1\b", done.stderr))
        network = json.loads(done.stdout)["network"]
        named = sorted(map(sorted, network["groups"])) == sorted(sorted(f"n{n}" for n in rack) for rack in racks)
        print(f"| {hosts} | {probes} | {'named exactly' if named else 'WRONG'} | {network['error']:.1%} "
              f"| {time.monotonic() - start:.0f} s |", flush=True)


if __name__ == "__main__":
    main()
