"""From a finished search to its result: the verdict, duals, a conflict and warnings."""
