"""What the kernels need from numba: decorators, a safe cache, and tables of columns."""
