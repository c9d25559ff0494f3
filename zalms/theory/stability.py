"""The model's mean-square stability limit."""

import numpy as np
from scipy.optimize import brentq

from zalms.experiment import Experiment, check_experiment


def max_step_size(exp: Experiment) -> float:
    """The step size at which the paper's model diverges in the mean square. See chapter 9.

    It solves Σ μr/(1 − μr) = 2, summed over the eigenvalues r of R. A bounded attractor does not
    move it. It rests on assumption A1: a real delay line can blow up at half this step or less.
    """
    check_experiment(exp)
    r = np.linalg.eigvalsh(exp.covariance)
    # The largest eigenvalue alone gives a sum of 3 at μr = 3/4, so the root lies below that.
    x = r / r[-1]
    root = brentq(lambda t: np.sum(t * x / (1 - t * x)) - 2, 0, 0.75, xtol=1e-18)
    return float(root / r[-1])


def instability(exp: Experiment) -> str:
    """Say why the model diverges, or nothing if it does not."""
    if exp.mu * exp.covariance.trace() < 2 / 3:  # safe for any R, and needs no eigenvalues
        return ""
    limit = max_step_size(exp)
    if exp.mu < limit:
        return ""
    return (
        f"the step size mu={exp.mu:g} is past the mean-square stability limit, {limit:.3g}, "
        "so the error grows without bound"
    )
