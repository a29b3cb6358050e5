"""From r or t_far back to deps: the root that is continuous from no excitation, and the reasons to doubt it."""
