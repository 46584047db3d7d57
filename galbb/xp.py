import os


def E(k, v):
    return float(os.environ.get(k, v))
