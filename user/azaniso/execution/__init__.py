"""How work is run: in blocks, on threads or a cluster, with checkpoints and progress."""
