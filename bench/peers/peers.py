"""The NumPy and SciPy side of the benchmarks: peers.py TASK FOLDER prints one measurement."""

import json
import sys
import time
from pathlib import Path
from typing import Callable, TypeVar

import numpy as np

T = TypeVar("T")
Measurement = dict[str, float]
CP_STEPS = 500


def best_of(work: Callable[[], T]) -> tuple[float, T]:
    """The best time of up to 15 runs, within about three seconds."""
    deadline = time.perf_counter() + 3
    times: list[float] = []
    while True:
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
        if len(times) == 15 or time.perf_counter() > deadline:
            return min(times), result


def svd(folder: Path) -> Measurement:
    a = np.load(folder / "a.npy")
    return {"seconds": best_of(lambda: np.linalg.svd(a, full_matrices=False))[0]}


def qr(folder: Path) -> Measurement:
    a = np.load(folder / "a.npy")
    return {"seconds": best_of(lambda: np.linalg.qr(a))[0]}


def sparse_product(folder: Path) -> Measurement:
    from scipy.sparse import csr_matrix

    rows, cols = (np.fromfile(folder / f"train.{name}", np.int32) for name in ("rows", "cols"))
    a = csr_matrix((np.fromfile(folder / "train.values"), (rows, cols)))
    x = np.load(folder / "x.npy")
    return {"seconds": best_of(lambda: a @ x)[0]}


def top_twenty(folder: Path) -> Measurement:
    """svds gives ARPACK the square of `tol`."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.linalg import svds

    if (folder / "a.npy").exists():
        a = np.load(folder / "a.npy")
    else:
        rows, cols = (np.fromfile(folder / f"train.{name}", np.int32) for name in ("rows", "cols"))
        a = csr_matrix((np.fromfile(folder / "train.values"), (rows, cols)))
    seconds, (_, values, _) = best_of(lambda: svds(a, 20, tol=1e-4, random_state=1))
    return {"seconds": seconds, "total": values.sum()}


def read_ratings(folder: Path) -> Measurement:
    import pandas as pd
    from scipy.sparse import csr_matrix

    def read() -> csr_matrix:
        lines = pd.read_csv(folder / "ratings.txt", sep=" ", header=None)
        return csr_matrix((lines[2], (pd.factorize(lines[0])[0], pd.factorize(lines[1])[0])))

    return {"seconds": best_of(read)[0]}


def inexact_alm(data: np.ndarray, weight: float) -> np.ndarray:
    """Lin, Chen and Ma (2010), with a full thin SVD in each step."""
    largest, norm = np.linalg.norm(data, 2), np.linalg.norm(data)
    multiplier = data / max(largest, np.abs(data).max() / weight)
    mu = 1.25 / largest
    low_rank = np.zeros_like(data)
    while True:
        shifted = data + multiplier / mu
        error = shifted - low_rank
        sparse = error - np.clip(error, -weight / mu, weight / mu)
        u, s, vt = np.linalg.svd(shifted - sparse, full_matrices=False)
        rank = np.count_nonzero(s > 1 / mu)
        low_rank = (u[:, :rank] * (s[:rank] - 1 / mu)) @ vt[:rank]
        residual = data - low_rank - sparse
        multiplier += mu * residual
        mu *= 1.5
        if np.linalg.norm(residual) < 1e-7 * norm:
            return low_rank


def pcp(folder: Path) -> Measurement:
    data = np.load(folder / "a.npy")
    # NumPy's SVD is faster on the tall orientation.
    data = np.ascontiguousarray(data.T if len(data) < data.shape[1] else data)
    weight = 1 / np.sqrt(len(data))
    seconds, low_rank = best_of(lambda: inexact_alm(data, weight))
    objective = np.linalg.norm(low_rank, "nuc") + weight * np.abs(data - low_rank).sum()
    return {"seconds": seconds, "objective": objective}


def masked_cp(folder: Path) -> Measurement:
    import tensorly
    from tensorly.decomposition import parafac

    seen, truth = np.load(folder / "seen.npy"), np.load(folder / "truth.npy")
    gaps = np.isnan(seen)
    start = np.where(gaps, np.nanmean(seen), seen)
    seconds, factors = best_of(
        lambda: parafac(start, 80, mask=~gaps, init="random", n_iter_max=CP_STEPS, random_state=0)
    )
    errors = tensorly.cp_to_tensor(factors) - truth
    return {"seconds": seconds, "error": np.linalg.norm(errors[gaps]) / np.linalg.norm(truth[gaps])}


def sparse_bayes_normals(values: np.ndarray, lights: np.ndarray, noise: float = 3e-3) -> np.ndarray:
    """100 rounds on every pixel at once; `values` has a row per pixel."""
    medians = np.sort(values, axis=1)[:, [values.shape[1] // 2]]
    y = values / medians
    lit = y >= 0.3
    outer = (lights[:, :, None] * lights[:, None, :]).reshape(-1, 9)
    variances = np.ones_like(y)
    for _ in range(101):
        weights = lit / (variances + noise)
        inverse = np.linalg.inv((weights @ outer).reshape(-1, 3, 3) + 1e-6 * np.eye(3))
        x = np.einsum("pab,pb->pa", inverse, (weights * y) @ lights)
        share = variances * weights
        spread = (y - x @ lights.T) ** 2 + inverse.reshape(-1, 9) @ outer.T
        variances = share * (noise + share * spread)
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def sbl_stereo(folder: Path) -> Measurement:
    images, lights, truth, mask = (
        np.load(folder / f"{name}.npy") for name in ("images", "lights", "normals", "mask")
    )
    values = np.ascontiguousarray(images[:, mask].T, float)
    seconds, normals = best_of(lambda: sparse_bayes_normals(values, lights))
    wanted = truth[mask] / np.linalg.norm(truth[mask].astype(float), axis=1, keepdims=True)
    angles = np.arccos(np.clip((normals * wanted).sum(axis=1), -1, 1))
    return {"seconds": seconds, "angle": np.degrees(angles).mean()}


def sparse_pca(folder: Path) -> Measurement:
    from sklearn.decomposition import SparsePCA

    data, truth = np.load(folder / "a.npy"), np.load(folder / "truth.npy").ravel()
    seconds, model = best_of(lambda: SparsePCA(1, random_state=0).fit(data))
    distance = min(np.linalg.norm(scale * model.components_[0] - truth) for scale in (10, -10))
    return {"seconds": seconds, "error": 1e4 * distance / len(truth)}


def lda(folder: Path) -> Measurement:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    train, test, labels, truth = (
        np.load(folder / f"{name}.npy") for name in ("train", "test", "train-labels", "test-labels")
    )
    seconds, model = best_of(lambda: LinearDiscriminantAnalysis().fit(train, labels.ravel()))
    return {"seconds": seconds, "accuracy": model.score(test, truth.ravel())}


TASKS = (svd, qr, sparse_product, read_ratings, top_twenty, pcp, masked_cp, sbl_stereo, sparse_pca, lda)
print(json.dumps({task.__name__: task for task in TASKS}[sys.argv[1]](Path(sys.argv[2]))))
