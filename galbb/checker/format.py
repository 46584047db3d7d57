"""What the writer of a certificate and its checker must agree on."""

FORMAT = "galbb certificate"
VERSION = 2
UNBOUNDED = 10**20
