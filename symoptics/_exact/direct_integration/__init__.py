"""Maxwell's first-order system, integrated in mpmath. It uses no closed form, so it can check them."""
