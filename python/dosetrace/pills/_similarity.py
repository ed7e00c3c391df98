"""The default classifier: logistic regression on each axis' similarity to each example."""

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace._base.estimators import balanced_regression
from dosetrace.pills._shapes import costs, either_hand, shapes_of, wrist_count

MAX_REFERENCES = 400
BATCH_SIZE = 512
# Steps from sample to sample under this share of the usual magnitude are a sensor's noise.
ROUGHNESS_FLOOR = 0.01
SAME_SIGN, EITHER_SIGN = np.array([1.0]), np.array([1.0, -1.0])


class Similarity:
    """DTW features that keep posture, unlike the paper's, and the roughness lost in resampling."""

    def __init__(
        self, examples: list[Floats], classes: Indices, strength: float, any_hand: bool
    ) -> None:
        channels = examples[0].shape[1]
        self._parts = max(wrist_count(channels), 1)
        self._any_hand = any_hand and wrist_count(channels) > 0
        size = np.median([np.linalg.norm(each, axis=1).mean() for each in examples])
        self._floor = ROUGHNESS_FLOOR * (size / np.sqrt(self._parts) or 1.0)

        shapes = self._shapes(examples)
        order = np.random.default_rng(0).permutation(len(shapes))
        self._references = shapes[order[:MAX_REFERENCES]]
        distances = self._distances(shapes)
        usual = distances.mean(axis=(1, 2), keepdims=True)
        self._usual = np.where(usual > 0, usual, 1)
        features = self._similarities(distances)
        self._centre = features.mean(axis=0)
        self._spread = np.maximum(features.std(axis=0), 1e-3) * np.sqrt(features.shape[1])
        self.regression = balanced_regression(strength)
        self.regression.fit((features - self._centre) / self._spread, classes)

    def features(self, samples: list[Floats]) -> Floats:
        similarities = self._similarities(self._distances(self._shapes(samples)))
        return np.asarray((similarities - self._centre) / self._spread)

    def _shapes(self, samples: list[Floats]) -> Floats:
        wrists = (np.hsplit(each, self._parts) for each in samples)
        return np.stack([np.hstack([*map(self._shape, each)]) for each in wrists])

    def _shape(self, wrist: Floats) -> Floats:
        steps = np.linalg.norm(np.diff(wrist, axis=0, prepend=wrist[:1]), axis=1, keepdims=True)
        return np.hstack([shapes_of(wrist), np.log(shapes_of(steps) + self._floor)])

    def _distances(self, shapes: Floats) -> Floats:
        """Give the DTW distances as (terms, queries, references)."""

        def of_batch(batch: Floats) -> Floats:
            if self._any_hand and self._parts == 2:
                return either_hand(batch, self._references, self._compare)
            wrists = (np.split(each, self._parts, axis=2) for each in (batch, self._references))
            return np.concatenate([self._compare(*pair) for pair in zip(*wrists, strict=True)])

        batches = np.split(shapes, range(BATCH_SIZE, len(shapes), BATCH_SIZE))
        return np.asarray(np.sqrt(np.concatenate([*map(of_batch, batches)], axis=1)))

    def _compare(self, queries: Floats, references: Floats) -> Floats:
        """Give the cost of all axes together, then of each, and then of the roughness."""
        each = []
        for axis in range(queries.shape[2]):
            signs = EITHER_SIGN if self._any_hand and axis < 2 else SAME_SIGN
            each.append(costs(queries[:, :, axis], references[:, :, axis], signs))
        return np.stack([np.sum(each[:-1], axis=0), *each])

    def _similarities(self, distances: Floats) -> Floats:
        return np.hstack(list(np.exp(-distances / self._usual)))
