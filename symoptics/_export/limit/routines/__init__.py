"""What a limiting form needs beyond the exact kernel's routines. They are in its language, and are read as text."""
