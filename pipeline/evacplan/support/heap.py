"""A binary heap on two arrays, for compiled code. The least key and its item are at index 0.

Numba's own heapq works on lists of tuples, and is several times slower.
"""

from evacplan.support.arrays import Floats, Ints
from evacplan.support.compiled import lean_kernel


@lean_kernel
def heap_push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    hole = size
    while hole and keys[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item
    return size + 1


@lean_kernel
def heap_pop(keys: Floats, items: Ints, size: int) -> int:
    """Remove the least item, and return the new size."""
    size -= 1
    hole, child = 0, 1
    while child < size:
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = keys[size], items[size]
    return size
