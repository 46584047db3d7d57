"""A model as plain data: its DAG, its operators and their values."""
