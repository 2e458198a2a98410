"""Compiling kernels with numba: the decorators, the disk cache and a vector type for eight bands."""
