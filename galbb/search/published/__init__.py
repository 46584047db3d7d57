"""The trees, rules and steps that only the papers' own methods use."""
