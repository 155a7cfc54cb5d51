"""Times SciPy for bench/suites/scipy.ts. Each line of input is a JSON request, and each line of output its reply.

Matrices and vectors travel as .npz and .npy files, and reading them is not timed.
"""
import functools
import json
import sys
import time

import numpy as np
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg


@functools.lru_cache(maxsize=4)
def load(path):
    return sparse.load_npz(path) if path.endswith(".npz") else np.load(path)


def eigsh(A, k, M=None):
    # The format that SuperLU takes, so that no conversion is timed.
    A, M = load(A).tocsc(), M and load(M).tocsc()
    return lambda: np.sort(linalg.eigsh(A, k, M, sigma=0)[0])


def lsmr(A, b, tolerance):
    A, b = load(A), load(b)
    return lambda: linalg.lsmr(A, b, atol=tolerance, btol=tolerance, conlim=0, maxiter=100 * min(A.shape))[0]


def spsolve(A, b):
    A, b = load(A).tocsc(), load(b).view(complex)
    return lambda: linalg.spsolve(A, b)


def matmul(A):
    A = load(A)
    return lambda: A @ A


def assemble(dofs, values):
    dofs, values = load(dofs).astype(np.int32).reshape(-1, 3), load(values)
    rows, cols = np.repeat(dofs, 3, axis=1).ravel(), np.tile(dofs, 3).ravel()
    return lambda: sparse.coo_matrix((values, (rows, cols))).tocsr()


TASKS = {task.__name__: task for task in (eigsh, lsmr, spsolve, matmul, assemble)}

print("{}", flush=True)
for line in sys.stdin:
    request = json.loads(line)
    run = TASKS[request["task"]](**request["args"])
    start = time.perf_counter()
    result = run()
    ms = 1000 * (time.perf_counter() - start)
    # A matrix is checked by its product with a known vector.
    np.save(request["out"], result @ np.cos(np.arange(result.shape[1])) if sparse.issparse(result) else result)
    print(json.dumps({"ms": ms}), flush=True)
