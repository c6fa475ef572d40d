"""Epochs as points in a plane."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


EMBEDDING_VERSION = 1  # of `embed`, for its cache key


def embed(points: Floats, perplexity: float, seed: int) -> tuple[Floats]:
    """t-SNE in two dimensions. It is never told the states."""
    from sklearn.manifold import TSNE

    perplexity = min(perplexity, (len(points) - 1) / 3)
    return (TSNE(perplexity=perplexity, random_state=seed).fit_transform(points).astype(float),)
