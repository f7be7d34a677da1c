"""`make bench`: the workbench's speed, as ratios to its peers in the same run."""
