"""Lopez, Sahota and Dodge, arXiv:2410.21496, re-derived: its equations, its table and its figures."""
