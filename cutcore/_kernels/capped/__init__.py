"""The kernels that plan under a cap on open stacks."""
