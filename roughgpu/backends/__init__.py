"""The three ways to run a packed job: CUDA, SIMD on the CPU, and NumPy."""
