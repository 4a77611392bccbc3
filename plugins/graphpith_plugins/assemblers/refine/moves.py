"""The moves of the search. Each changes the model only where that saves bits."""

from math import log2

import numpy as np

from graphpith.kit.kernels import Ints
from graphpith_plugins.assemblers.refine.growth import regrow
from graphpith_plugins.assemblers.refine.model import Block, Model
from graphpith_plugins.assemblers.refine.seeds import next_seed

_MOST_STEPS = 12
_CALL_WORK = 1500
"""What a step costs in Python, in arcs visited."""
_FULL = 1 - 1e-9


class Moves:
    def __init__(self, model: Model, random: np.random.Generator) -> None:
        self.model, self.random = model, random
        self._chosen = np.empty(len(model.by_degree) + 1, dtype=np.int32)
        self._steps = 0
        self._kernel_work = model.ledger.terms["work"]

    @property
    def work(self) -> int:
        """A clock that runs the same on every machine."""
        return int(self._kernel_work[0]) + _CALL_WORK * self._steps

    def sow(self, order: Ints, work: int, tightness: float, least_gain: float = 0.0) -> None:
        """Grow a block from each node in turn, until `work` is spent. It must gain `least_gain` for each edge."""
        deadline, place = self.work + work, 0
        while self.model.has_room():
            place, block = self._from_seed(order, place, deadline, tightness)
            if block is None:
                return
            if block.gain > least_gain * block.edges:
                self.model.take(block)

    def plant(self, nodes: Ints) -> None:
        """Grow a block from a node set, at the density that it has."""
        block = self.model.tried(nodes, nodes, 0.0)
        if block.edges:
            self._keep(self.grow(block, block.density))

    def reshape(self, number: int) -> None:
        """Move nodes in and out, starting from a density near the block's own. Drop it if it has stopped paying."""
        block = self._reopen(number)
        odds = block.density / (1 - block.density) * 2.0 ** self.random.choice([0, 0, -1, -2, 1])
        density = min(odds / (1 + odds), self.random.choice([1.0, 0.85, 0.6]))
        options = [block, self.grow(block, density)]
        if not block.is_clique and self.random.random() < 0.3:
            members = block.members()
            clique = self.model.tried(members, members, 0.0)
            options.append(self.grow(clique, clique.density))
        self._keep(max(options, key=_gain))

    def merge(self, number: int) -> None:
        """Try one block in the place of this one and another that shares a node with it."""
        model, members = self.model, self.model.blocks[number].members()
        others = np.concatenate([model.neighbours_of(node) for node in self.random.choice(members, 6).tolist()])
        others = others[others != number]
        if len(others) == 0:
            return
        partner = int(np.bincount(others[self.random.random(len(others)) < 0.7], minlength=others[0] + 1).argmax())
        if partner == number or partner not in model.blocks:
            return
        first = self._reopen(number)
        second = self._reopen(partner)
        union = model.tried(*_united(first, second), 0.0)
        union = max(union, self.grow(union, union.density), key=_gain)
        if union.gain > max(0, first.gain) + max(0, second.gain):
            self._keep(union)
        else:
            self._keep(second)
            self._keep(self._retried(first))

    def split(self, number: int) -> None:
        """Try a denser part of the block, followed by what then remains of it."""
        model, whole = self.model, self._reopen(number)
        seeds = self.random.choice(whole.left if self.random.random() < 0.5 else whole.right, 3)
        _, part = self._from_seed(seeds, 0, 2**62, self.random.choice([0.6, 0.8]))
        if part is None or part.gain <= 0 or not model.has_room():
            self._keep(whole)
            return
        taken = model.take(part)
        rest = self._retried(whole, is_rest=True)
        rest = max(rest, self.grow(rest, rest.density), self.grow(rest, whole.density), key=_gain)
        if part.gain + max(0, rest.gain) > whole.gain:
            self._keep(rest)
        else:
            model.give_up(taken)
            self._keep(self._retried(whole))

    def wrap(self, number: int) -> None:
        """Try a larger, sparser block around this one."""
        block = self.model.blocks[number]
        members = block.members()
        sides = (members, members) if self.random.random() < 0.3 else block[:2]
        self._keep(self.grow(Block(*sides), block.density / self.random.choice([2.0, 4.0, 10.0])))

    def grow(self, block: Block, density: float, tightness: float = 0.0, turn: int | None = None) -> Block:
        """Choose the sides again in turn, while the gain rises, and return the best block that was seen."""
        model, (left, right), is_clique = self.model, block[:2], block.is_clique
        best, stalls = Block(left, right), 0
        facing, side = (right, left) if (self._steps if turn is None else turn) % 2 == 0 else (left, right)
        for _ in range(_MOST_STEPS if model.allows(is_clique) else 0):
            self._steps += 1
            density = density if model.allows_gaps(is_clique) else _FULL
            size = regrow(model.ledger, facing, side, is_clique, density, tightness, self._chosen)
            side = self._chosen[:size].copy()
            facing, side = (side, side) if is_clique else (side, facing)
            latest = model.tried(facing, side, -log2(density) if best.edges else 0.0)
            stalls = 0 if latest.gain > best.gain + 1e-3 * abs(best.gain) else stalls + 1
            best = max(best, latest, key=_gain)
            if latest.edges == 0 or stalls > (not is_clique):
                break
            density = latest.density
        return best

    def _from_seed(self, order: Ints, place: int, deadline: int, tightness: float) -> tuple[int, Block | None]:
        """The better of the two shapes that grow from the next promising node, and where to go on from."""
        most_work, salt = deadline - _CALL_WORK * self._steps, int(self.random.integers(2**20))
        place, twin, count = next_seed(self.model.ledger, order, place, most_work, salt, self._chosen)
        if place < 0:
            return place, None
        pair, shared = np.array([order[place], twin], dtype=np.int32), self._chosen[:count].copy()
        members, density = np.concatenate([pair, shared]), self.random.choice([0.9, 0.7] if tightness else [0.8, 0.5])
        options = [self.grow(Block(members, members), density, tightness)]
        if count > 2:
            options += [self.model.tried(pair, shared, 0.0), self.grow(Block(pair, shared), density, tightness, 0)]
        return place + 1, max(options, key=_gain)

    def _reopen(self, number: int) -> Block:
        self._steps += 1
        return self._retried(self.model.give_up(number))

    def _retried(self, block: Block, *, is_rest: bool = False) -> Block:
        return self.model.tried(block.left, block.right, -log2(block.density) if block.gaps or is_rest else 0.0)

    def _keep(self, block: Block) -> None:
        if block.gain > 0 and self.model.has_room():
            self.model.take(block)


def _gain(block: Block) -> float:
    return block.gain


def _united(first: Block, second: Block) -> tuple[Ints, Ints]:
    if first.is_clique or second.is_clique:
        members = np.union1d(first.members(), second.members())
        return members, members
    left = np.union1d(first.left, second.left)
    return left, np.setdiff1d(np.union1d(first.right, second.right), left)
