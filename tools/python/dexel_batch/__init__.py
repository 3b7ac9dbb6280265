"""The Dask side of `dexel batch`. It is internal: only tools/dexel/commands/batch.cpp starts it."""
