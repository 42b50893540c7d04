"""The planner. `planner.make_plan` and `planner.check_plan` are the way in."""
