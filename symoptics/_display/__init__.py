"""Expressions and steps as terminal text, Markdown, LaTeX and PDF."""
