"""The typed, structured tree that stands between every dialect and every target."""
