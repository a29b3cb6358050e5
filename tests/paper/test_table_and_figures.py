"""Table I, and what the captions and the text say of the figures."""

import numpy as np
import pytest

import symoptics as so
from symoptics._paper import figure_4, figures_1_2
from symoptics._paper.table_1 import recomputed


def test_the_cells_that_do_not_follow_from_their_row():
    table = recomputed()
    differing = {(name, key): cell.computed for name in table for key, cell in table[name].items() if cell.differs}
    assert differing == pytest.approx(
        {
            ("LBCO 0.8um", "abs_nu"): 0.089,
            ("Au", "abs_nu"): 1.80,
            ("Au", "abs_xi_0"): 0.136,
            ("YBCO6.5 10um", "abs_nu"): 0.60,
            ("YBCO6", "delta_rho"): 0.093,
            ("YBCO6", "abs_nu"): 0.431,
            ("YBCO6", "abs_xi_0"): 0.219,
        },
        rel=0.005,
    )
    assert table["GaAs"]["delta_eta"].computed is None


def marked_depths(figure):
    return [line.get_xdata()[0] for line in figure.axes[0].lines if line.get_marker() == "o"]


def test_fig_1_narrows_under_tpa_and_broadens_under_saturation():
    depths = marked_depths(figures_1_2.figure_1())
    assert depths == sorted(depths)
    assert depths[3:] == pytest.approx([np.log(np.e * (1 + f) - f) for f in (0, *figures_1_2.FLUENCES)])


def test_fig_2_tends_to_the_saturable_profile():
    depths = marked_depths(figures_1_2.figure_2())
    assert depths == sorted(depths)
    assert depths[-2] == pytest.approx(depths[-1], rel=0.05)


@pytest.mark.parametrize(("profile", "parameters"), [("exponential", {}), *figure_4.NONLINEAR.items()])
def test_fig_4_shows_this_profile_between_its_limits(profile, parameters):
    found = figure_4.curves(profile, **parameters)
    point = {name: np.broadcast_to(value, found.exact.shape)[1, 90] for name, value in figure_4.inputs().items()}
    assert found.exact[1, 90] == pytest.approx(complex(so.derive(profile).reference(**point, **parameters).Sigma))
    assert found.forms["weak"][:, 0] == pytest.approx(found.exact[:, 0], rel=1e-3)
    assert found.forms["high_photoconductivity"][:, -1] == pytest.approx(found.exact[:, -1], rel=0.03)


def test_fig_4_has_the_phase_errors_that_the_text_describes():
    found = figure_4.curves("exponential")
    small, _, large = abs(np.angle(found.forms["long_wavelength"] / found.exact)[:, 0])
    assert small < 0.05 and 0.5 < large < 0.7
