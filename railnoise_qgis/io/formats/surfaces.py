"""Polyhedral surfaces and TINs, which GEOS does not know, as multipolygons."""

import struct

POLYGON, MULTIPOLYGON = 3, 6
_PLAIN = {15: MULTIPOLYGON, 16: MULTIPOLYGON, 17: POLYGON}  # a polyhedral surface, a TIN and a triangle
# The names that pyogrio gives to a layer of those, by their codes with Z and M.
LAYER_TYPES = {code + 1000 * extra: "Unknown" for code in _PLAIN for extra in range(4)}
_Z_FLAG = 0x80000000


def plain_wkb(wkb: bytes | None) -> bytes | None:
    """The same geometry with other type codes. The bytes of each pair of types are alike in all else."""
    if wkb is None:
        return None
    data, at = bytearray(wkb), 0
    while at < len(data):  # a collection's members follow its header, so one pass meets them all
        number = struct.Struct("<I" if data[at] else ">I")
        code = number.unpack_from(data, at + 1)[0]
        extra, kind = divmod(code & ~_Z_FLAG, 1000)
        number.pack_into(data, at + 1, code - kind + (kind := _PLAIN.get(kind, kind)))
        vertex = 8 * (2 + bool(code & _Z_FLAG) + (extra + 1) // 2)
        at += 5
        if kind == 1:
            at += vertex
        elif kind == 2:
            at += 4 + vertex * number.unpack_from(data, at)[0]
        else:
            rings = number.unpack_from(data, at)[0] if kind == POLYGON else 0
            at += 4
            for _ in range(rings):
                at += 4 + vertex * number.unpack_from(data, at)[0]
    return bytes(data)
