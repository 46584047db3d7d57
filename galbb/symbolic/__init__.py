"""Exact algebra, derivatives and curvature over a DAG."""
