"""Time, tasks, points, traces and scenarios. Nothing here knows a dialect."""
