"""Terms as an office would type them: a generator, and the bundled example."""
