"""The analysis, in memory: `score` each assay, then `combine` a group's Scores into a Result."""
