"""UF2 files and BOOTSEL drives, made as the format's specification says."""

import struct

RP2040, RP2350, ABSOLUTE = 0xE48BFF56, 0xE48BFF59, 0xE48BFF57


def block(family, number, count, payload):
    header = (0x0A324655, 0x9E5D5157, 0x2000, 0x10000000 + 256 * number, 256, number, count, family)
    return struct.pack("<8I476sI", *header, payload, 0x0AB16F30)


def uf2(family=RP2350, program=b"MicroPython"):
    # The name lies across two blocks.
    program = bytes(250) + program + bytes(500)
    pieces = [program[at : at + 256] for at in range(0, len(program), 256)]
    blocks = [block(family, number, len(pieces), piece) for number, piece in enumerate(pieces)]
    # picotool starts an RP2350 image with a lone block that claims to be one of two.
    return b"".join([block(ABSOLUTE, 0, 2, b"")] * (family == RP2350) + blocks)


def bootsel_drive(folder, board_id="RP2350"):
    folder.mkdir()
    about = f"UF2 Bootloader v1.0\nModel: Raspberry Pi\nBoard-ID: {board_id}\n"
    (folder / "INFO_UF2.TXT").write_text(about)
    return folder
