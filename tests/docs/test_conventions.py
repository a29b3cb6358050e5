"""What the page on conventions says of the `tmm` package."""

import numpy as np
import pytest
import tmm

import symoptics as so


@pytest.mark.parametrize("polarization", ["s", "p"])
def test_tmm_has_the_same_r_and_its_t_is_at_the_back_of_the_stack(polarization):
    kappa, eps, deps, n1, angle, depth, layers = 0.3, 4 + 0.2j, 1 + 3j, 1.2, 0.6, 14, 1400
    middles = (np.arange(layers) + 0.5) * depth / layers
    indices = [n1, *np.sqrt(eps + deps * np.exp(-middles)), np.sqrt(eps)]
    stack = tmm.coh_tmm(polarization, indices, [np.inf, *[depth / layers] * layers, np.inf], angle, 2 * np.pi / kappa)

    beta = n1 * np.sin(angle)
    exact = so.derive("exponential", polarization=polarization).reference(
        kappa=kappa, eps=eps, deps=deps, n1=n1, beta=beta
    )
    assert stack["r"] == pytest.approx(complex(exact.r), rel=1e-4)
    assert stack["t"] == pytest.approx(
        complex(exact.t_far) * np.exp(1j * kappa * np.sqrt(eps - beta**2) * depth), rel=1e-4
    )
