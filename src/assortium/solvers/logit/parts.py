"""The names under which this package declares its kernels."""

from assortium.compiled import kernel, kernel_in_place, kernel_step

__all__ = ["kernel_body", "kernel_part", "kernel_part_in_place", "kernel_step"]

kernel_part = kernel_body = kernel
kernel_part_in_place = kernel_in_place
