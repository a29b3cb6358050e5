"""One formula: the order of its terms, its symbols, and its division into lines."""
