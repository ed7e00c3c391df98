"""Huber fits by textbook IRLS."""

import numpy as np
from scipy.optimize import minimize_scalar, nnls


def loss(residuals, scale):
    knee, size = 1.345 * scale, np.abs(residuals)
    return np.where(size <= knee, size**2 / 2, knee * size - knee**2 / 2).sum()


def mad(residuals):
    return np.median(np.abs(residuals - np.median(residuals))) / 0.6744897501960817


def huber_fit(design, y, scale, nonnegative=False):
    weights, before = np.ones(len(y)), np.inf
    while True:
        a, b = design * np.sqrt(weights)[:, None], y * np.sqrt(weights)
        coef = nnls(a, b)[0] if nonnegative else np.linalg.lstsq(a, b, rcond=None)[0]
        residuals = y - design @ coef
        if not (now := loss(residuals, scale)) < before * (1 - 1e-14):
            return coef, now
        weights, before = 1.345 * scale / np.maximum(np.abs(residuals), 1.345 * scale), now


def fit_decay(t, y, scale, tau_range):
    def given(log_tau):
        return huber_fit(
            np.column_stack([np.ones_like(t), -np.exp(-t / np.exp(log_tau))]), y, scale
        )

    log_tau = minimize_scalar(
        lambda each: given(each)[1], bounds=np.log(tau_range), options={"xatol": 1e-7}
    ).x
    (baseline, amplitude), min_loss = given(log_tau)
    return baseline, amplitude, np.exp(log_tau), min_loss
