"""What the rules rest on: the planner, and how their Python steps are run and rerun."""
