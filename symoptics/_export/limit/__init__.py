"""A limiting form as the subject of an export."""
