#!/usr/bin/env python3
"""Writes random simulated clusters, and a grid file that validates the model on them.

    experiments/validation/random_clusters.py FOLDER --seed 7 --clusters 14 --shuffle --collectives --background
    catune validate FOLDER/grid.yaml --db FOLDER/validation.db

The shapes take turns. A seed gives the same clusters and problems whichever of the three options are on.
"""
import argparse
import math
import random
from dataclasses import dataclass
from pathlib import Path

SHAPES = ["flat", "backbone", "fat-tree", "ring", "torus-2d", "torus-3d", "dragonfly"]

# SimGrid's algorithms that take any number of ranks, and are quick to simulate.
COLLECTIVES = {
    "bcast": ["binomial_tree", "flattree", "scatter_LR_allgather", "scatter_rdb_allgather"],
    "reduce": ["binomial", "flat_tree", "ompi_basic_linear", "ompi_binary"],
    "allreduce": ["rdb", "lr", "rab_rdb", "redbcast"],
    "allgatherv": ["ompi_bruck", "ring", "ompi_neighborexchange", "GB"],
}


@dataclass
class Cluster:
    name: str
    nodes: int
    cores: int
    used_nodes: int
    attributes: dict[str, str]
    bytes_per_second: float


def log_uniform(rng: random.Random, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def wiring(shape: str, bytes_per_second: float, rng: random.Random) -> tuple[int, dict[str, str]]:
    """The number of nodes, and the attributes that join them."""
    if shape == "flat":
        return rng.randint(6, 48), {}
    if shape == "backbone":
        nodes = rng.randint(6, 48)
        return nodes, {"bb_bw": f"{bytes_per_second * rng.uniform(1.5, nodes / 2):.0f}Bps", "bb_lat": "0.5us"}
    if shape == "fat-tree":
        down = [rng.randint(2, 8), rng.randint(2, 6)] + [2] * rng.randint(0, 1)
        up = [1] + [rng.randint(1, max(below // 2, 1)) for below in down[:-1]]
        lists = [",".join(map(str, each)) for each in (down, up, [1] * len(down))]
        return math.prod(down), {"topology": "FAT_TREE", "topo_parameters": ";".join([str(len(down))] + lists)}
    if shape == "dragonfly":
        groups, chassis, each = rng.randint(2, 3), rng.randint(1, 3), rng.randint(1, 4)
        routers = rng.randint(groups, 4)
        parameters = f"{groups},{rng.randint(1, 4)};{chassis},{rng.randint(1, 3)};{routers},1;{each}"
        return groups * chassis * routers * each, {"topology": "DRAGONFLY", "topo_parameters": parameters}
    dimensions, least, most = {"ring": (1, 5, 24), "torus-2d": (2, 3, 8), "torus-3d": (3, 2, 5)}[shape]
    sides = [rng.randint(least, most) for _ in range(dimensions)]
    return math.prod(sides), {"topology": "TORUS", "topo_parameters": ",".join(map(str, sides))}


def random_cluster(name: str, shape: str, most_ranks: int, rng: random.Random) -> Cluster:
    bytes_per_second = log_uniform(rng, 2e8, 1e10)
    nodes, attributes = wiring(shape, bytes_per_second, rng)
    attributes |= {
        "bw": f"{bytes_per_second:.0f}Bps",
        "lat": f"{log_uniform(rng, 0.3, 15):.2f}us",
        "sharing_policy": "SPLITDUPLEX",
        "loopback_bw": f"{log_uniform(rng, 5, 15):.1f}GBps",
        "loopback_lat": f"{rng.uniform(0.2, 0.5):.2f}us",
    }
    wanted = max(round(nodes * rng.choice([1, rng.uniform(0.25, 1)])), 4)
    cores = rng.choice([each for each in (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 24) if each * min(wanted, 8) <= most_ranks])
    return Cluster(name, nodes, cores, min(wanted, most_ranks // cores), attributes, bytes_per_second)


def platform_text(cluster: Cluster, options: argparse.Namespace) -> str:
    def generator(purpose: str) -> random.Random:
        return random.Random(f"{options.seed} {cluster.name} {purpose}")

    numbers = list(range(cluster.nodes))
    if options.shuffle:
        generator("names").shuffle(numbers)
    properties = {"memory_bytes": str(2**36)}
    if options.background:
        rng = generator("traffic")
        properties |= {
            "background_flows": str(max(round(cluster.nodes * rng.uniform(0.05, 0.2)), 1)),
            # Each message lasts about as long on any link, so that a fast network is no slower to simulate.
            "background_bytes": f"{cluster.bytes_per_second * log_uniform(rng, 1e-4, 1e-3):.0f}",
            "background_duty": f"{rng.uniform(0.2, 0.6):.2f}",
            "background_seed": str(rng.randrange(10**6)),
        }
    lines = ['<?xml version="1.0"?>', '<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">',
             '<platform version="4.1">']
    if options.collectives:
        rng = generator("collectives")
        lines += ["  <config>"]
        lines += [f'    <prop id="smpi/{op}" value="{rng.choice(names)}"/>' for op, names in COLLECTIVES.items()]
        lines += ["  </config>"]
    lines += [f'  <cluster id="{cluster.name}" prefix="node-" suffix="" core="{cluster.cores}" speed="10Gf"',
              f'           radical="{",".join(map(str, numbers))}"',
              "           " + " ".join(f'{key}="{value}"' for key, value in cluster.attributes.items()) + ">"]
    lines += [f'    <prop id="{key}" value="{value}"/>' for key, value in properties.items()]
    return "\n".join(lines + ["  </cluster>", "</platform>", ""])


def random_problem(number: int, rng: random.Random) -> str:
    """The kernel and its keys. The kinds take turns."""
    rows = rng.randint(1000, 4000)
    return [
        f'nbody, keys: {{n: {rng.randint(600, 3000)}, overlap: "off"}}',
        f"spmm, keys: {{rows: {rows}, density: {rng.uniform(6, 16) / rows:.4f}, cols: {rng.randint(24, 96)}, "
        'algorithm: [col-a, col-abc, inner-abc], overlap: "off"}',
        f'gram, keys: {{samples: {rng.randint(100, 400)}, features: {rng.randint(200, 500)}, overlap: "off"}}',
    ][number % 3]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--clusters", type=int, default=len(SHAPES))
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=SHAPES)
    parser.add_argument("--cases", type=int, default=3, help="on each cluster")
    parser.add_argument("--most-ranks", type=int, default=64)
    parser.add_argument("--shuffle", action="store_true", help="a host's name says nothing of where it is")
    parser.add_argument("--collectives", action="store_true", help="other algorithms than the usual ones")
    parser.add_argument("--background", action="store_true", help="traffic of other jobs")
    options = parser.parse_args()
    if options.clusters < 1 or options.cases < 1 or options.most_ranks < 8:
        parser.error("--clusters and --cases must be at least 1, and --most-ranks at least 8")

    options.folder.mkdir(parents=True, exist_ok=True)
    grid = ["format: 1", "repetitions: 3", "timeout: 120", "groups:"]
    for number in range(options.clusters):
        rng = random.Random(f"{options.seed} {number}")
        shape = options.shapes[number % len(options.shapes)]
        cluster = random_cluster(f"{shape}-{options.seed}-{number}", shape, options.most_ranks, rng)
        (options.folder / f"{cluster.name}.xml").write_text(platform_text(cluster, options))
        grid += ["  - group: random clusters", f'    on: "sim:{cluster.name}.xml"',
                 f"    calibrate_ranks: {cluster.used_nodes * cluster.cores}", "    problems:"]
        for case in range(options.cases):
            nodes = cluster.used_nodes if case == 0 else rng.randint((cluster.used_nodes + 1) // 2, cluster.used_nodes)
            grid += [f"      - {{kernel: {random_problem(number + case, rng)}, ranks: {nodes * cluster.cores}}}"]
    (options.folder / "grid.yaml").write_text("\n".join(grid + [""]))


if __name__ == "__main__":
    main()
