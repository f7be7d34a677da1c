"""Values and derivatives: exact for a formula, by differences for a plain function."""
