"""The soak of medium models. docs/soundness.md describes it."""
