"""Problems as expression DAGs, and the exact algebra on them."""
