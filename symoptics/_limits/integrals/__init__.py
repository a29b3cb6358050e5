"""Integrals over depth: in closed form where there is one, and by quadrature elsewhere."""
