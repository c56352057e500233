#!/usr/bin/env python3
"""Makes the README's picture from the real program: scripts/screenshot.py [BINARY [PICTURE [THEME]]]

Needs `pip install pyte pillow` and the DejaVu fonts.
"""

import fcntl
import os
import pty
import select
import struct
import sys
import tempfile
import termios
import time

import pyte
from PIL import Image, ImageDraw, ImageFont

COLUMNS, ROWS = 124, 35
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 12
FOREGROUND, BACKGROUND = "d4d7dc", "16181d"
# The terminal's own colours, as pyte spells them.
PALETTE = {"black": BACKGROUND, "red": "e06c75", "green": "98c379", "brown": "e5c07b", "cyan": "56b6c2"}


class Screen(pyte.Screen):
    """pyte has no dim, so it is kept as blink, which teletip does not use."""

    def select_graphic_rendition(self, *codes, **_):
        codes, changed = iter(codes), []
        for code in codes:
            # The two numbers after 38 or 48 name one of 256 colours.
            changed += [code, next(codes), next(codes)] if code in (38, 48) else {2: [5], 22: [22, 25]}.get(code, [code])
        super().select_graphic_rendition(*changed)


def capture(binary, theme):
    screen = Screen(COLUMNS, ROWS)
    stream = pyte.ByteStream(screen)
    with tempfile.TemporaryDirectory() as home:
        child, terminal = pty.fork()
        if child == 0:
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 0, 0))
            os.execve(binary, [binary, "--demo", "--theme", theme], {"HOME": home, "TERM": "xterm-256color"})

        def step(keys, awaited):
            os.write(terminal, keys.encode())
            deadline = time.monotonic() + 10
            while select.select([terminal], [], [], 0.2)[0] or not any(awaited in row for row in screen.display):
                if time.monotonic() > deadline:
                    sys.exit("\n".join([f"the screen never showed {awaited!r}:", *screen.display]))
                if select.select([terminal], [], [], 0)[0]:
                    stream.feed(os.read(terminal, 65536))

        step("", "exec>")
        step("@n\r", "2 OPEN")
        step("\x1b1trminf\r", "My options")
        step("\x1ddo status\r", "CANT")
        step("\x1dsend ayt\r", "yes]")
        step("\x1dsend b", "SEND BREAK")
        os.close(terminal)
        os.waitpid(child, 0)
    return screen


def paint(screen):
    fonts = [ImageFont.truetype(f"DejaVuSansMono{weight}.ttf", 15) for weight in ("", "-Bold")]
    size = (COLUMNS * CELL_WIDTH + 2 * MARGIN, ROWS * CELL_HEIGHT + 2 * MARGIN)
    picture = Image.new("RGB", size, f"#{BACKGROUND}")
    pen = ImageDraw.Draw(picture)

    def colour(name, default):
        return tuple(bytes.fromhex(default if name == "default" else PALETTE.get(name, name)))

    for row in range(ROWS):
        for column in range(COLUMNS):
            cell = screen.buffer[row][column]
            ink, paper = colour(cell.fg, FOREGROUND), colour(cell.bg, BACKGROUND)
            if cell.blink:
                ink = tuple((a + b) // 2 for a, b in zip(ink, paper))
            if cell.reverse != ((column, row) == (screen.cursor.x, screen.cursor.y)):
                ink, paper = paper, ink
            x, y = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
            pen.rectangle((x, y, x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1), paper)
            pen.text((x, y), cell.data, ink, fonts[cell.bold and cell.data.isascii()])
    return picture


defaults = ["target/release/teletip", "assets/screenshot.png", "default"]
binary, path, theme = sys.argv[1:] + defaults[len(sys.argv) - 1 :]
paint(capture(os.path.abspath(binary), theme)).save(path, optimize=True)
