"""The moves of the search. Each changes the model only where that saves bits."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import log2

import numpy as np

from graphpith.kit.kernels import Ints
from graphpith_plugins.assemblers.refine.growth import regrow
from graphpith_plugins.assemblers.refine.model import Block, Model
from graphpith_plugins.assemblers.refine.seeds import next_seed

_MOST_STEPS = 12
_STALL_BITS = 0.03
"""A step that gains less than this for each edge counts as no progress."""
_SEEDS_A_STEP = 256
_FEW_GAPS, _MANY_GAPS = 30, 12_000
_FIRST_DENSITIES = {True: (0.9, 0.7), False: (0.8, 0.5)}
_CALL_WORK = 1500
"""What a step costs in Python, in arcs visited."""
_FULL = 1 - 1e-9


class Moves:
    def __init__(self, model: Model, random: np.random.Generator) -> None:
        self.model, self.random = model, random
        self.growth_work = 0.0
        """One growth stops after this much, so that a huge block cannot starve the small ones."""
        self._chosen = np.empty(len(model.by_degree) + 1, dtype=np.int32)
        self.saved = 0.0
        """The bits that the moves have saved so far, at the prices of their time."""
        self._steps = 0
        self._kernel_work = model.ledger.terms["work"]

    @property
    def work(self) -> int:
        """A clock that runs the same on every machine."""
        return int(self._kernel_work[0]) + _CALL_WORK * self._steps

    def sow(self, order: Ints, tightness: float, least_gain: float) -> Iterator[None]:
        """Grow a block from each node in turn, a few nodes a step. It must gain `least_gain` for each edge."""
        place = 0
        while place < len(order):
            place, block = self._from_seed(order, place, tightness)
            if block.gain > least_gain * block.edges:
                self._keep_apart(self._loosened(block))
            yield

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
        options = [self.grow(block, density)]
        if not block.is_clique and self.random.random() < 0.3:
            members = block.members()
            clique = self.model.tried(members, members, 0.0)
            options.append(self.grow(clique, clique.density))
        best = max(options, key=_gain)
        (self._keep_apart if len(best.members()) > 1.2 * len(block.members()) else self._keep)(best)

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
        union = self.grow(union, union.density)
        if union.gain > max(0, first.gain) + max(0, second.gain):
            self._keep(union)
        else:
            self._keep(second)
            self._keep(self._retried(first))

    def split(self, number: int) -> None:
        """Try a denser part of the block, followed by what then remains of it."""
        if self.model.blocks[number].gaps >= _FEW_GAPS:
            whole = self._reopen(number)
            self._keep_split(whole, whole.members() if self.random.random() < 0.5 else self._quieter_half(whole))

    def _loosened(self, block: Block) -> Block:
        """A small block takes in its stragglers at once, before they seed blocks of their own."""
        return self.grow(block, min(block.density, 0.65), tightness=0.5) if 0 < block.gaps <= _MANY_GAPS else block

    def _keep_apart(self, block: Block) -> None:
        """A loose block that has just grown may be two tight ones that overlap."""
        if block.gain > 0 and is_compact(block) and block.density < 0.7:
            self._keep_split(block, self._quieter_half(block))
        else:
            self._keep(block)

    def _quieter_half(self, block: Block) -> Ints:
        """Where two blocks overlap, the busy nodes are in both, and a seed there would grow back into the union."""
        members = block.members()
        return members[np.argsort(self.model.workbench.adjacency.degrees[members], kind="stable")[: len(members) // 2]]

    def _keep_split(self, whole: Block, seeds: Ints) -> None:
        """Keep the whole, or a part and what then remains of the whole, or two parts."""
        part, plans = self._tight_block(seeds), [[whole]]
        if part.gain > 0:
            with self._supposing(part):
                rest = self._retried(whole, is_rest=True)
                plans.append([part, self.grow(rest, self.random.choice([rest.density, whole.density]))])
                others = np.setdiff1d(whole.members(), part.members()) if whole.gaps <= _MANY_GAPS else whole.left[:0]
                other = self._tight_block(others)
                other = self._loosened(other) if other.gain > 0 else other
            if other.gain > 0:
                other = self._retried(other)
                with self._supposing(other):
                    plans.append([other, self._loosened(self._retried(part))])
        first, *later = max(plans, key=lambda plan: sum(max(0, block.gain) for block in plan))
        self._keep(self._retried(first) if len(plans) > 1 else first)
        for block in later:
            self._keep(self._retried(block, is_rest=True))

    def _tight_block(self, nodes: Ints) -> Block:
        return self._from_seed(self.random.permutation(nodes)[:3], 0, self.random.choice([0.75, 0.9]))[1]

    @contextmanager
    def _supposing(self, block: Block) -> Iterator[None]:
        number = self.model.take(block) if block.gain > 0 else None
        yield
        if number is not None:
            self.model.give_up(number)

    def wrap(self, number: int) -> None:
        """Try a larger, sparser block around this one."""
        block = self.model.blocks[number]
        members = block.members()
        sides = (members, members) if self.random.random() < 0.3 else block[:2]
        self._keep(self.grow(Block(*sides), block.density / self.random.choice([2.0, 4.0, 10.0])))

    def grow(self, block: Block, density: float, tightness: float = 0.0, turn: int | None = None) -> Block:
        """Choose the sides again in turn, while the gain rises. Returns the best seen, which may be `block`."""
        model, (left, right), is_clique = self.model, block[:2], block.is_clique
        best, latest, stalls, deadline = block, Block(left, right), 0, self.work + self.growth_work
        facing, side = (right, left) if (self._steps if turn is None else turn) % 2 == 0 else (left, right)
        for step in range(_MOST_STEPS if model.allows(is_clique) else 0):
            self._steps += 1
            density = density if model.allows_gaps(is_clique) else _FULL
            size, has_changed = regrow(model.ledger, facing, side, is_clique, density, tightness, self._chosen)
            side = self._chosen[:size].copy()
            facing, side = (side, side) if is_clique else (side, facing)
            before = latest.gain
            if has_changed or not (latest.edges or block.edges):
                latest = model.tried(facing, side, -log2(density) if step else 0.0)
            elif step == 0:
                before, latest = block.gain, block
            stalls = 0 if latest.gain > before + _STALL_BITS * latest.edges else stalls + 1
            best = max(best, latest, key=_gain)
            if latest.edges == 0 or stalls > (not is_clique) or (step and self.work > deadline):
                break
            density = latest.density
        return best

    def _from_seed(self, order: Ints, place: int, tightness: float) -> tuple[int, Block]:
        """Where to go on from, and the better of the two shapes that grow from the next promising node."""
        salt = int(self.random.integers(2**20))
        place, twin, count = next_seed(self.model.ledger, order[: place + _SEEDS_A_STEP], place, salt, self._chosen)
        if count == 0:
            return place, Block(order[:0], order[:0])
        pair, shared = np.array([order[place], twin], dtype=np.int32), self._chosen[:count].copy()
        members, density = np.concatenate([pair, shared]), _FIRST_DENSITIES[tightness > 0][salt % 2]
        options = [self.grow(Block(members, members), density, tightness)]
        if count > 2:
            options.append(self.grow(self.model.tried(pair, shared, 0.0), density, tightness, turn=0))
        return place + 1, max(options, key=_gain)

    def _reopen(self, number: int) -> Block:
        self._steps += 1
        block = self._retried(self.model.give_up(number))
        self.saved -= block.gain if block.edges else 0.0
        return block

    def _retried(self, block: Block, *, is_rest: bool = False) -> Block:
        return self.model.tried(block.left, block.right, -log2(block.density) if block.gaps or is_rest else 0.0)

    def _keep(self, block: Block) -> None:
        if block.gain > 0 and self.model.has_room():
            self.saved += block.gain
            self.model.take(block)


def is_compact(block: Block) -> bool:
    """Small and dense, yet with enough empty cells to be two blocks."""
    return _FEW_GAPS <= block.gaps <= _MANY_GAPS and block.density > 0.2


def _gain(block: Block) -> float:
    return block.gain


def _united(first: Block, second: Block) -> tuple[Ints, Ints]:
    if first.is_clique or second.is_clique:
        members = np.union1d(first.members(), second.members())
        return members, members
    left = np.union1d(first.left, second.left)
    return left, np.setdiff1d(np.union1d(first.right, second.right), left)
