"""A notebook workbench for teaching numerical optimisation."""
