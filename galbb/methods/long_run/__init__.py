"""The default method with workers and checkpoints. An ordinary run imports nothing from here."""
