"""The engine for one-slot lectures under the benchmark's terms."""
