"""What kernels are built from: random numbers, vectors, a heap, counters and the mesh."""
