"""A running controller as the live page sees it. All of this runs in the scheduler's thread."""
