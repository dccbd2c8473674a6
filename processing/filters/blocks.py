"""Runs a recursive filter as matrix products, which is as fast as a compiled loop.

A filter is linear, so a block's output and its last state are matrices times the block and its first state.
"""

from functools import lru_cache

import numpy as np

from processing.filters.design import Sections
from processing.stream import Samples

BLOCK = 64
# Samples x channels at a time: few enough to stay in the processor's cache, whatever the recording's length.
_BATCH = 1 << 15


class BlockFilter:
    """Signals and states have a row for each channel."""

    def __init__(self, sections: Sections) -> None:
        step, feed, read, direct = _state_space(sections)
        self.order = len(step)
        self._step, self._feed = step, feed
        powers = [np.eye(self.order)]
        for _ in range(BLOCK):
            powers.append(powers[-1] @ step)
        self._state_to_state = np.array(powers)
        self._state_to_output = (self._state_to_state[:-1] @ read).T
        self._input_to_state = (feed @ self._state_to_state[:-1])[::-1].copy()
        impulse = np.append(direct, feed @ self._state_to_output[:, :-1])
        self._input_to_output = np.triu(impulse[np.arange(BLOCK) - np.arange(BLOCK)[:, np.newaxis]])

    def run(self, signal: Samples, state: Samples) -> tuple[Samples, Samples]:
        """The output, and the state after the last sample."""
        channels, length = signal.shape
        output = np.empty((channels, length))
        whole = length - length % BLOCK
        stride = BLOCK * max(1, _BATCH // (BLOCK * max(channels, 1)))
        for start in range(0, whole, stride):
            batch = slice(start, min(start + stride, whole))
            output[:, batch], state = self._run_blocks(signal[:, batch], state)
        if rest := length - whole:
            tail = signal[:, whole:]
            output[:, whole:] = (
                tail @ self._input_to_output[:rest, :rest] + state @ self._state_to_output[:, :rest]
            )
            state = tail @ self._input_to_state[-rest:] + state @ self._state_to_state[rest]
        return output, state

    def steady_state(self) -> Samples:
        """The state after an input of 1 has lasted for ever."""
        return np.asarray(np.linalg.solve(np.eye(self.order) - self._step.T, self._feed), float)

    def _run_blocks(self, signal: Samples, state: Samples) -> tuple[Samples, Samples]:
        channels, count = len(signal), signal.shape[1] // BLOCK
        blocks = np.ascontiguousarray(signal.reshape(channels, count, BLOCK).swapaxes(0, 1)).reshape(
            -1, BLOCK
        )
        states = np.concatenate([state, blocks @ self._input_to_state])
        # Each pass doubles how many earlier blocks a state has heard of.
        leap, rows = self._state_to_state[BLOCK], channels
        while rows < len(states):
            states[rows:] += states[:-rows] @ leap
            leap, rows = leap @ leap, rows * 2
        output = blocks @ self._input_to_output
        output += states[: len(blocks)] @ self._state_to_output
        return output.reshape(count, channels, BLOCK).swapaxes(0, 1).reshape(signal.shape), states[
            len(blocks) :
        ]


def block_filter(sections: Sections) -> BlockFilter:
    return _prepared(np.asarray(sections, float).tobytes())


@lru_cache(maxsize=32)
def _prepared(coefficients: bytes) -> BlockFilter:
    return BlockFilter(np.frombuffer(coefficients).reshape(-1, 6))


def _state_space(sections: Sections) -> tuple[Samples, Samples, Samples, float]:
    """Such that the next state is `state @ step + x * feed`, and the output `state @ read + x * direct`.

    A section's states are its inner signal and that signal's last *change*. The usual two delayed values
    are nearly equal under a slow pole, and powers of the step would lose their difference to rounding.
    """
    order = 2 * len(sections)
    *basis, signal = np.eye(order + 1)
    following = []
    for index, (b0, b1, b2, _, a1, a2) in enumerate(sections):
        value, change = basis[2 * index : 2 * index + 2]
        next_change = signal - (1 + a1 + a2) * value + a2 * change
        following += [value + next_change, next_change]
        signal = (b0 + b1 + b2) * value + b0 * next_change - b2 * change
    columns = np.array(following).reshape(order, order + 1).T
    return columns[:-1], columns[-1], signal[:-1], signal[-1]
