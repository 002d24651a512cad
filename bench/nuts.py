"""The general likelihood under NUTS, in Stan and in NumPyro.

Both start at our mode, which spares them the search. Compilation and warm-up are not timed.
"""

import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from timing import Array

PRIOR = {"noise_shape": 1, "noise_scale": 0.1, "signal_shape": 0.5, "signal_scale": 0.5}
CHAINS = 2
WARMUP = 300
DRAWS = 500


@dataclass
class Sample:
    """Draws of B, as chain x draw x N x M, and the CPU seconds that they took."""

    B: Array
    seconds: float


def starting_point(result: dict[str, Any]) -> dict[str, Array]:
    basis = np.array(result["B"]["mode"])
    variance = np.array(result["noise_variance"]["mean"])
    ratio = np.square(result["eigenvalues"]["mean"]).mean(axis=1) / variance
    return {"Z": basis * np.sqrt(len(basis)), "s2": variance, "v2": ratio}


def run_stan(matrices: Array, start: dict[str, Array], folder: Path, cache: Path) -> Sample:
    size, components = start["Z"].shape
    rows = matrices.transpose(0, 2, 1).reshape(len(matrices), -1)
    request = {
        "data": {"N": size, "M": components, "K": len(matrices), "X": rows.tolist()},
        "start": {name: values.tolist() for name, values in start.items()},
        "chains": CHAINS,
        "warmup": WARMUP,
        "draws": DRAWS,
    }
    (folder / "in.json").write_text(json.dumps(request))
    here = Path(__file__).parent
    files = [
        here / "nuts_stan.R",
        here / "nuts_baseline.stan",
        cache,
        folder / "in.json",
        folder / "out.json",
    ]
    subprocess.run(["Rscript", *files], check=True, stdout=subprocess.DEVNULL)
    answer = json.loads((folder / "out.json").read_text())
    draws = np.array(answer["B"]).reshape(DRAWS, CHAINS, components, size).transpose(1, 0, 3, 2)
    return Sample(draws, answer["seconds"])


def run_numpyro(matrices: Array, start: dict[str, Array]) -> Sample:
    import jax
    import jax.numpy as jnp
    import numpyro
    from numpyro.distributions import InverseGamma, Normal
    from numpyro.infer import MCMC, NUTS, init_to_value

    numpyro.enable_x64()
    count = len(matrices)
    size, components = start["Z"].shape
    rows = jnp.asarray(matrices.reshape(count, -1))
    total = jnp.square(rows).sum(axis=1)

    def model() -> None:
        free = numpyro.sample("Z", Normal().expand([size, components]))
        variance = numpyro.sample(
            "s2", InverseGamma(PRIOR["noise_shape"], PRIOR["noise_scale"]).expand([count])
        )
        ratio = numpyro.sample(
            "v2", InverseGamma(PRIOR["signal_shape"], PRIOR["signal_scale"]).expand([count])
        )
        factor = jnp.linalg.cholesky(free.T @ free)
        basis = numpyro.deterministic(
            "B", jax.scipy.linalg.solve_triangular(factor, free.T, lower=True).T
        )
        explained = jnp.square(rows @ (basis[:, None] * basis).reshape(-1, components)).sum(axis=1)
        misfit = (total - explained * ratio / (1 + ratio)) / variance
        numpyro.factor(
            "fit", -(size**2 * jnp.log(variance) + components * jnp.log1p(ratio) + misfit).sum() / 2
        )

    kernel = NUTS(model, init_strategy=init_to_value(values=start))
    mcmc = MCMC(kernel, num_warmup=WARMUP, num_samples=DRAWS, progress_bar=False)
    mcmc.warmup(jax.random.key(0))

    @jax.jit  # type: ignore[untyped-decorator]
    def chain(state: Any) -> Any:
        def step(current: Any, _: None) -> Any:
            following = kernel.sample(current, (), {})
            return following, following.z["Z"]

        return jax.lax.scan(step, state, length=DRAWS)[1]

    states = [mcmc.post_warmup_state._replace(rng_key=jax.random.key(n + 1)) for n in range(CHAINS)]
    compiled = chain.lower(states[0]).compile()
    began = time.process_time()
    free = np.array([compiled(state) for state in states])
    seconds = time.process_time() - began
    basis, triangle = np.linalg.qr(free)
    return Sample(basis * np.sign(np.einsum("...ii->...i", triangle))[..., None, :], seconds)
