"""The journal and the writer that make a certificate."""
