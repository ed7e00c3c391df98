"""What the scikit-learn estimators share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression

from dosetrace.errors import InputError


class UnfittedError(InputError, NotFittedError):  # type: ignore[misc]
    """An error that is both dosetrace's and scikit-learn's."""


def balanced_regression(c: float) -> Any:
    """From scikit-learn 1.10 on, the penalty is given as its inverse."""
    penalty = {"alpha": 1 / max(c, 1e-300)} if hasattr(LogisticRegression(), "alpha") else {"C": c}
    return LogisticRegression(**penalty, class_weight="balanced", max_iter=1000)


def labels_of(value: ArrayLike, count: int) -> NDArray[Any]:
    labels = np.array(np.asarray(value).tolist())
    if labels.shape != (count,):
        raise InputError(
            f"y must hold a label for each of {count} examples; received {labels.shape}"
        )
    if labels.dtype.kind not in "biufU" or (labels.dtype.kind == "f" and np.any(labels % 1 != 0)):
        raise InputError("y must hold strings or whole numbers; received None, NaN or a fraction")
    return labels
