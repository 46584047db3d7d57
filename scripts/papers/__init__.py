"""`make papers`: our figures beside those that the four papers print."""
