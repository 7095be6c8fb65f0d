"""What kernels are built from: random numbers, vectors, queues, counters and the mesh."""
