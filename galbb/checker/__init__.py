"""The checker. It shares only the .nl reader and the plain DAG with the solver."""
