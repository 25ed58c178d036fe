"""Where the work is done and kept: threads, a cluster, scratch space and checkpoints."""
