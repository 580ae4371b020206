"""What every controller shares: its base class, a whole run, and the options of a run."""
