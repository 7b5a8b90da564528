"""The machine that the tools run on: errors, paths, files, processes, the cache, installing."""
