"""Checks that every member of every released struct still has its place and its type.

abidiff can only be told to overlook a struct that has grown together with any other change to it.

    python3 abi/keeps_layouts.py RELEASED.abi NOW.abi
"""
import sys
from xml.etree import ElementTree


def members(path: str) -> set[tuple[str, ...]]:
    """A struct's name, and a member's name, offset and type."""
    return {
        (
            struct.attrib["name"],
            variable.attrib["name"],
            member.attrib["layout-offset-in-bits"],
            variable.attrib["type-id"],
        )
        for struct in ElementTree.parse(path).iter("class-decl")
        for member in struct.findall("data-member")
        for variable in member.findall("var-decl")
    }


def main(released: str, now: str) -> int:
    promised = members(released)
    lost = sorted(promised - members(now))
    for struct, name, *_ in lost:
        print(f"{struct}.{name} has moved, changed its type or gone", file=sys.stderr)
    return 1 if lost or not promised else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
