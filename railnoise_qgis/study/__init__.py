"""A study: a project's inputs, settings and variants, said once in a TOML file."""
