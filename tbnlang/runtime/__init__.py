"""What a running query lives under: its deadline and memory cap, Ctrl-C, threads, progress, and its route."""
