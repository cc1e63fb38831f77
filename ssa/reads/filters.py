"""Which records count, by their SAM flags."""

import numpy as np

PAIRED, UNMAPPED, FIRST_MATE, LAST_MATE = 0x1, 0x4, 0x40, 0x80
SECONDARY, FAILED, DUPLICATE, SUPPLEMENTARY = 0x100, 0x200, 0x400, 0x800

_flags = np.arange(2**16)

# Indexed by flag. A pair counts once, by its first mate.
COUNTED = (_flags & (UNMAPPED | SECONDARY | FAILED | DUPLICATE | SUPPLEMENTARY) == 0) & (
    (_flags & PAIRED == 0) | (_flags & (FIRST_MATE | LAST_MATE) == FIRST_MATE)
)
