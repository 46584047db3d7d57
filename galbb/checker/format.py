"""What the writer of a certificate and its checker must agree on."""

FORMAT = "galbb certificate"
VERSION = 3
UNBOUNDED = 10**20
