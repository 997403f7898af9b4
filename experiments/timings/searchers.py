"""Plays searches against a table of published timings: catune's command, and its peers."""

import itertools
import json
import logging
import math
import random
import sqlite3
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from published import Config, Table

Proposer = tuple[Callable[[], Config], Callable[[Config, float], None]]
STARTUP_TRIALS = 4


def equals(table: Table, place: int, value: str) -> str:
    name = table.parameters[place]
    return f"x_{name} == " + (f"'{value}'" if name in table.categories else value)


def constraint(table: Table) -> str:
    """Of the fewest parameters that leave at most 2% of configurations without a time. Those crash."""
    places = range(len(table.parameters))
    for size in range(1, len(places) + 1):
        for tied in itertools.combinations(places, size):
            known = sorted({tuple(config[i] for i in tied) for config in table.seconds})
            others = [i for i in places if i not in tied]
            if len(known) * math.prod(len(table.values(i)) for i in others) <= 1.02 * len(table.seconds):
                free = [" || ".join(equals(table, i, value) for value in table.values(i)) for i in others]
                listed = " || ".join(" && ".join(equals(table, *each) for each in zip(tied, row)) for row in known)
                return " && ".join(f"({part})" for part in [listed, *free])
    raise AssertionError("all parameters together always suffice")


def definition(tables: Sequence[Table], default: Config) -> dict[str, Any]:
    """A program that looks its time up. The tables are its problems, by their numeric keys or else by a number."""
    first = tables[0]
    parameters = {}
    for place, name in enumerate(first.parameters):
        values = sorted({value for table in tables for value in table.values(place)})
        convert: Callable[[str], Any] = str if name in first.categories else int
        parameters[f"x_{name}"] = {"values": sorted(map(convert, values)), "default": convert(default[place])}
    words = ",".join(f"{{{name}}}" for name in parameters)
    return {"name": "replay", "problem": {"size": {}}, "parameters": parameters,
            "constraints": [" || ".join(f"(size == {size_of(table, tables)} && {constraint(table)})"
                                        for table in tables)],
            "command": ["grep", "-F", f"<{{size}},{words}>", "{here}/times"], "runs_on": "published",
            "output": {"total": r"> (\S+)"}}


def size_of(table: Table, tables: Sequence[Table]) -> int:
    for key, value in table.problem.items():
        if value.isdigit() and int(value) > 0 and all(each.problem[key] != value
                                                      for each in tables if each is not table):
            return int(value)
    return 1 + [each.name for each in tables].index(table.name)


def catune_search(catune: str, table: Table, default: Config, trials: int,
                  neighbour: tuple[Table, Config, int] | None = None) -> list[Config]:
    """The configurations that it tries, in order. A neighbour is tuned first, from its own default."""
    tables = [table, neighbour[0]] if neighbour else [table]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "times").write_text("".join(f"<{size_of(each, tables)},{','.join(config)}> {seconds}\n"
                                              for each in tables for config, seconds in each.seconds.items()))
        for tuned, start, budget in [*([neighbour] if neighbour else []), (table, default, trials)]:
            (folder / "replay.yaml").write_text(json.dumps(definition(tables, start)))
            words = [catune, "tune", "replay.yaml", f"size={size_of(tuned, tables)}", "--ranks", "1",
                     "--trials", str(budget)]
            done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode != 0:
                raise SystemExit(done.stderr)
        with closing(sqlite3.connect(folder / "catune.db")) as database:
            stored = database.execute("SELECT problem, config FROM trials GROUP BY 1, 2 ORDER BY min(id)").fetchall()
    return [tuple(str(json.loads(config)[f"x_{name}"]) for name in table.parameters)
            for problem, config in stored if json.loads(problem)["size"] == size_of(table, tables)]


def tpe(table: Table, seed: int, _folder: Path) -> Proposer:
    """Optuna's sampler, with numbers as their places in order. Ten random trials, its default, would be too many."""
    import optuna  # type: ignore[import]
    optuna.logging.set_verbosity(logging.ERROR)
    values = {name: table.values(place) for place, name in enumerate(table.parameters)}
    space = {name: optuna.distributions.CategoricalDistribution(range(len(own))) if name in table.categories
             else optuna.distributions.IntDistribution(0, len(own) - 1) for name, own in values.items()}
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed, n_startup_trials=STARTUP_TRIALS))

    def ask() -> Config:
        trial = study.ask(space)
        study.tell(trial, state=optuna.trial.TrialState.FAIL)
        return tuple(own[trial.params[name]] for name, own in values.items())

    def tell(config: Config, seconds: float) -> None:
        params = {name: values[name].index(value) for name, value in zip(values, config)}
        study.add_trial(optuna.trial.create_trial(params=params, distributions=space, value=math.log(seconds)))

    return ask, tell


def smac(table: Table, seed: int, folder: Path) -> Proposer:
    """SMAC's facade for hyperparameters, a random forest on the logarithm of the time."""
    import ConfigSpace  # type: ignore[import]
    import smac as library  # type: ignore[import]
    values = {name: table.values(place) for place, name in enumerate(table.parameters)}
    space = ConfigSpace.ConfigurationSpace(seed=seed)
    for name, own in values.items():
        kind = ConfigSpace.CategoricalHyperparameter if name in table.categories else ConfigSpace.OrdinalHyperparameter
        space.add(kind(name, own))
    scenario = library.Scenario(space, deterministic=True, n_trials=1000, seed=seed, output_directory=folder)
    facade = library.HyperparameterOptimizationFacade
    selector = library.main.config_selector.ConfigSelector(scenario, retrain_after=1, retries=200)
    optimiser = facade(scenario, lambda config, seed: 0.0, logging_level=False, overwrite=True,
                       initial_design=facade.get_initial_design(scenario, n_configs=STARTUP_TRIALS - 1),
                       config_selector=selector,
                       acquisition_maximizer=facade.get_acquisition_maximizer(scenario, challengers=1000))
    chance = random.Random(seed)

    def ask() -> Config:
        try:
            proposed = optimiser.ask().config
        except StopIteration:  # it has proposed every configuration once
            return chance.choice(list(table.seconds))
        return tuple(str(proposed[name]) for name in values)

    def tell(config: Config, seconds: float) -> None:
        trial = library.runhistory.TrialInfo(ConfigSpace.Configuration(space, dict(zip(values, config))), seed=0)
        optimiser.tell(trial, library.runhistory.TrialValue(cost=seconds), save=False)

    return ask, tell


def at_random(table: Table, seed: int, _folder: Path) -> Proposer:
    order = random.Random(seed).sample(list(table.seconds), len(table.seconds))
    return order.pop, lambda config, seconds: None


PEERS = {"TPE": tpe, "SMAC": smac, "random": at_random}


def peer_search(peer: str, table: Table, default: Config, trials: int, seed: int) -> list[Config]:
    """A proposal that has run already, or has no time, becomes the nearest that has not and does. So a peer
    wastes no trial on repeats or crashes."""
    places = [{value: place for place, value in enumerate(table.values(i))} for i in range(len(table.parameters))]

    def distance(a: Config, b: Config) -> float:
        return sum(x != y if name in table.categories else abs(own[x] - own[y]) / len(own)
                   for name, own, x, y in zip(table.parameters, places, a, b))

    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    untried = random.Random(seed).sample(list(table.seconds), len(table.seconds))
    least = min(table.seconds.values())
    tried = [default]
    with tempfile.TemporaryDirectory() as folder:
        ask, tell = PEERS[peer](table, seed, Path(folder))
        while len(tried) < trials and table.seconds[tried[-1]] > least:
            untried.remove(tried[-1])
            tell(tried[-1], table.seconds[tried[-1]])
            proposed = ask()
            tried.append(min(untried, key=lambda each: distance(each, proposed)))
    return tried
