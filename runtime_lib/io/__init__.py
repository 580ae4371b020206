"""Links to the outside: a small interface for each kind, and an emulated peer behind it."""
