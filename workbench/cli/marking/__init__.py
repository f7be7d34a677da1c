"""Mark a class's hand-ins with nbgrader, which is imported only by `grader`."""
