"""The results folder: schemas, storage and statistics."""
