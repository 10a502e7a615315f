"""SQL tables and queries, and the Redis cache: the only code that knows either."""
