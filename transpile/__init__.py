"""Source text to IR: the dialects, the IR itself, and the passes over it."""
