"""The rounds of the search: tight blocks first, then looser ones, with every block revisited each time."""

import json
import os
from collections.abc import Callable, Sequence

import numpy as np

from graphpith.kit.kernels import Ints
from graphpith_plugins.assemblers.refine.model import Model
from graphpith_plugins.assemblers.refine.moves import Moves

T = json.loads(os.environ.get("TUNE", "{}"))


def search(
    model: Model,
    rounds: int,
    node_sets: Sequence[Ints],
    random: np.random.Generator,
    optimism: float,
    advance: Callable[[float], None],
) -> None:
    moves = Moves(model, random)
    degrees = model.workbench.adjacency.degrees
    work = T.get("work", 60) * len(model.ledger.indices) + T.get("base", 5_000_000)
    for _ in range(3):
        model.restar(afresh=True, optimism=optimism)
    for number in range(rounds):
        tightness, least_gain = (
            T.get("sched", [(0.7, 2.0), (0.7, 0.5), (0.5, 0.0)])[number]
            if number < 3
            else (random.choice([0.0, 0.5]), 0.0)
        )
        order = np.argsort(-degrees * random.random(len(degrees)) ** T.get("noise", 1)).astype(np.int32)
        w0 = moves.work
        moves.sow(order[degrees[order] > 1], work, tightness, least_gain)
        w1 = moves.work
        if number == 2:
            for nodes in node_sets:
                moves.plant(nodes)
        if number >= 2:
            size = 32
            while size < len(degrees) // 4 and number % 3 == 2:
                moves.plant(model.by_degree[:size])
                size *= 3
        if number >= T.get("from", 1):
            deadline = moves.work + T.get("rework", 2) * work
            for move, share in (
                (moves.reshape, 1.0),
                (moves.merge, T.get("merge", 0.5)),
                (moves.split, T.get("split", 0.5)),
                (moves.wrap, T.get("wrap", 0.3)),
            ):
                stop = moves.work + T.get("rework", 1) * work * share
                numbers = np.array(list(model.blocks), dtype=int)
                entries = model.ledger.blocks[numbers]
                weight = (entries["edges"] + entries["gaps"] * 0.0 + 1) ** 0.5 * random.random(len(numbers))
                for block in numbers[np.argsort(-weight)].tolist():
                    if moves.work > stop:
                        break
                    if block in model.blocks:
                        move(block)
        model.restar(afresh=number < rounds - 2, optimism=optimism if number < 1 else 0.0)
        if T.get("debug"):
            import time

            t = time.process_time()
            print(
                number,
                len(model.blocks),
                (w1 - w0) / work,
                (moves.work - w1) / work,
                moves._steps,
                round(model.workbench.score(model.structures()).bits / model.workbench.score().bits, 4),
                round(t, 2),
                flush=True,
            )
        advance(1)
