"""Which root a wave takes, and on which side of a cut a lossless medium lies."""
