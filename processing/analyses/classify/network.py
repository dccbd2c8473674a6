"""A network with one hidden layer, trained by Levenberg-Marquardt."""

from dataclasses import dataclass

import numpy as np

from processing.progress import Progress
from processing.stream import Indices, Samples

_FIRST_DAMPING = 10.0
_LEAST_DAMPING, _MOST_DAMPING = 1e-6, 1e8
_DAMPING_STEP = 3.0


@dataclass(frozen=True, eq=False)
class Network:
    """Tanh units, then a linear output for each class. The last row of either matrix is its bias."""

    first: Samples
    second: Samples

    def hidden(self, inputs: Samples) -> Samples:
        return np.tanh(_with_one(inputs) @ self.first)

    def outputs(self, inputs: Samples) -> Samples:
        return _with_one(self.hidden(inputs)) @ self.second


def train(
    inputs: Samples,
    classes: Indices,
    start: Network,
    progress: Progress,
    *,
    goal: float,
    epochs: int,
) -> Network:
    """Until the mean squared error is under `goal`. Each class counts alike, however many rows it has."""
    targets = np.eye(start.second.shape[1])[classes]
    weights = 1 / np.sqrt(np.bincount(classes)[classes])
    weights /= np.sqrt(np.mean(weights**2))

    def errors(network: Network) -> Samples:
        return (targets - network.outputs(inputs)) * weights[:, np.newaxis]

    network, damping = start, _FIRST_DAMPING
    for epoch in range(epochs):
        error = float(np.mean(errors(network) ** 2))
        if error < goal:
            break
        slopes = Slopes(network, inputs, weights)
        while damping < _MOST_DAMPING:
            progress(epoch / epochs)
            tried = slopes.step(errors(network), damping)
            if np.mean(errors(tried) ** 2) < error:
                network, damping = tried, max(damping / _DAMPING_STEP, _LEAST_DAMPING)
                break
            damping *= _DAMPING_STEP**2
    return network


def random_network(inputs: int, units: int, classes: int, rng: np.random.Generator) -> Network:
    """Small weights, so that the untrained network has no opinion of its own."""
    first = rng.normal(0, 0.1 / np.sqrt(inputs), (inputs + 1, units))
    return Network(first, rng.normal(0, 1 / np.sqrt(units), (units + 1, classes)))


class Slopes:
    """The Jacobian J of the weighted outputs, never written out.

    The step (J'J + damping)^-1 J'e equals J'(JJ' + damping)^-1 e. JJ' has a row for each output of each
    example, so its size does not grow with the number of channels.
    """

    def __init__(self, network: Network, inputs: Samples, weights: Samples) -> None:
        hidden, count = network.hidden(inputs), network.second.shape[1]
        self._network = network
        self._inputs = _with_one(inputs) * weights[:, np.newaxis]
        self._hidden = _with_one(hidden) * weights[:, np.newaxis]
        # Classes x examples x units: how each output follows each unit's sum.
        self._through = network.second[:-1].T[:, np.newaxis, :] * (1 - hidden**2)
        flat = self._through.reshape(-1, hidden.shape[1])
        self._product = flat @ flat.T
        blocks = self._product.reshape(count, len(inputs), count, len(inputs))
        blocks *= (self._inputs @ self._inputs.T)[:, np.newaxis, :]
        for output in range(count):
            blocks[output, :, output] += self._hidden @ self._hidden.T

    def step(self, errors: Samples, damping: float) -> Network:
        from scipy.linalg import cho_factor, cho_solve

        damped = self._product.copy().T  # It is symmetric, and LAPACK wants this order.
        damped[np.diag_indices(len(damped))] += damping
        factor = cho_factor(damped, lower=True, overwrite_a=True, check_finite=False)
        shares = cho_solve(factor, errors.T.ravel(), check_finite=False).reshape(errors.T.shape)
        first = self._inputs.T @ np.einsum("ce,ceu->eu", shares, self._through)
        return Network(self._network.first + first, self._network.second + self._hidden.T @ shares.T)


def _with_one(rows: Samples) -> Samples:
    return np.column_stack([rows, np.ones(len(rows))])
