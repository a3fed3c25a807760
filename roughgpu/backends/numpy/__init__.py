"""The equations solved plainly in NumPy: residuals, numerical Jacobians and banded solves.

It shares the kernels' inputs and the shape of their grid, and none of their algebra, so it also
checks them. The last axis of every array is the case, and the one before it the node.
"""
