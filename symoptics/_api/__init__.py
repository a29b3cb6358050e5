"""The objects that users hold. They tie the stages together and contain no mathematics."""
