# Reads the 50% and 10% POE levels and the capacities. Times the truncated lognormal's
# low-volatility roots and its moments, on whole arrays, which is SciPy's fastest way.
import json
import sys
import time

import numpy as np
import scipy
from scipy.optimize import newton
from scipy.special import ndtr, ndtri

poe50, poe10, capacity = np.array(json.load(sys.stdin))


def density(x):
    return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)


def moments():
    a, b = np.log(poe10 / poe50), np.log(capacity / poe50)
    v = newton(lambda v: ndtr(a * v) - 0.9 * ndtr(b * v), ndtri(0.9) / a, lambda v: a * density(a * v) - 0.9 * b * density(b * v), tol=1e-10)
    first, second = (poe50**k * np.exp((k / v) ** 2 / 2) * ndtr(b * v - k / v) / ndtr(b * v) for k in (1, 2))
    return first, np.sqrt(second - first**2)


times = []
for _ in range(11):
    began = time.perf_counter()
    curves = moments()
    times.append(time.perf_counter() - began)
json.dump({"version": scipy.__version__, "seconds": np.median(times), "predictions": [list(curve) for curve in curves]}, sys.stdout)
