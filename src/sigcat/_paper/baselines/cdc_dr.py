"""CDC_DR (Bai and Liang 2022): k-means on the codes that a sparse autoencoder gives to the values."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, rel_entr

from sigcat._core.jit import kernel
from sigcat._encoding import Table
from sigcat._paper.baselines.kmeans import k_means_plus_plus
from sigcat._paper.baselines.values import Values

MAX_EPOCHS = 1000
WEIGHT_DECAY = 0.001
SPARSITY_TARGET = 0.05
SPARSITY_WEIGHT = 1.0


def prepare(table: Table) -> tuple[Values, np.ndarray]:
    """The values, and their cosine similarities."""
    values = Values.of(table)
    together = values.co_occurrence()
    lengths = np.sqrt(np.diag(together))
    return values, together / np.outer(lengths, lengths)


def cluster(prepared: tuple[Values, np.ndarray], k: int, seed: int) -> np.ndarray:
    (values, cosines), random = prepared, np.random.default_rng(seed)
    n_rows, n_columns = values.cells.shape
    codes = autoencode(cosines, values.count // n_columns, random)
    codes /= np.linalg.norm(codes, axis=1, keepdims=True)
    return k_means_plus_plus(codes[values.cells].reshape(n_rows, -1), k, random)


def autoencode(samples: np.ndarray, n_hidden: int, random: np.random.Generator) -> np.ndarray:
    """The hidden layer's response to each sample, after training from random weights."""
    n_inputs = samples.shape[1]
    limit = np.sqrt(6 / (n_inputs + n_hidden))
    start = np.concatenate(
        [random.uniform(-limit, limit, 2 * n_inputs * n_hidden), np.zeros(n_hidden + n_inputs)]
    )
    trained = minimize(
        loss_and_gradient, start, (samples, n_hidden), "L-BFGS-B", jac=True, options={"maxiter": MAX_EPOCHS}
    )
    encoder, _, hidden_bias, _ = _layers(trained.x, n_inputs, n_hidden)
    return expit(samples @ encoder + hidden_bias)


def loss_and_gradient(parameters: np.ndarray, samples: np.ndarray, n_hidden: int) -> tuple[float, np.ndarray]:
    """Squared error per sample, plus weight decay, plus each unit's divergence from the sparsity target."""
    n_samples, n_inputs = samples.shape
    encoder, decoder, hidden_bias, output_bias = _layers(parameters, n_inputs, n_hidden)
    weights = parameters[: 2 * encoder.size]
    hidden = expit(samples @ encoder + hidden_bias)
    # The Q × Q output layer is most of the work. NumPy's exp is vectorized, unlike expit; the rest is fused.
    at_output = hidden @ -decoder
    at_output -= output_bias
    with np.errstate(over="ignore"):
        np.exp(at_output, out=at_output)
    squared_error = _to_error_slopes(at_output, samples)
    activity = np.clip(hidden.mean(axis=0), 1e-12, 1 - 1e-12)
    divergence = rel_entr(SPARSITY_TARGET, activity) + rel_entr(1 - SPARSITY_TARGET, 1 - activity)
    loss = squared_error / n_samples + WEIGHT_DECAY * (weights @ weights) / 2
    loss += SPARSITY_WEIGHT * divergence.sum()

    from_sparsity = SPARSITY_WEIGHT * ((1 - SPARSITY_TARGET) / (1 - activity) - SPARSITY_TARGET / activity)
    at_hidden = (at_output @ decoder.T + from_sparsity / 2) * hidden * (1 - hidden)
    parts = [samples.T @ at_hidden, hidden.T @ at_output, at_hidden.sum(axis=0), at_output.sum(axis=0)]
    gradient = np.concatenate(parts, axis=None) * (2 / n_samples)
    gradient[: len(weights)] += WEIGHT_DECAY * weights
    return loss, gradient


@kernel
def _to_error_slopes(exponentials: np.ndarray, samples: np.ndarray) -> float:
    """Overwrite each exp(−input) with the slope of half its squared error, and sum the squared errors."""
    squares = np.zeros(samples.shape[1])
    for i in range(len(samples)):
        for j in range(len(squares)):
            output = 1 / (1 + exponentials[i, j])
            error = output - samples[i, j]
            squares[j] += error * error
            exponentials[i, j] = error * output * (1 - output)
    return squares.sum()


def _layers(parameters: np.ndarray, n_inputs: int, n_hidden: int) -> tuple[np.ndarray, ...]:
    size = n_inputs * n_hidden
    return (
        parameters[:size].reshape(n_inputs, n_hidden),
        parameters[size : 2 * size].reshape(n_hidden, n_inputs),
        parameters[2 * size : -n_inputs],
        parameters[-n_inputs:],
    )
