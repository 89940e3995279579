"""The code on a visitor's card. It is their session's pseudonym, spelt in signs that are hard to misread.

Each pseudonym has one code and each code one pseudonym, so no table of codes has to be stored.
"""

from invaders.textfile import folded

# There is no vowel, so a code spells no word, and none of 0/O/Q, 1/I/L, 2/Z, 5/S, 6/G and 8/B.
_SIGNS = "3479CDFHJKMNPRTVWXY"
_LENGTH = 8
_PSEUDONYMS = 16**8


def code_of(pseudonym: str) -> str:
    number = int(pseudonym[1:], 16)
    signs = "".join(_SIGNS[number // len(_SIGNS) ** place % len(_SIGNS)] for place in range(_LENGTH))
    return f"{signs[:4]}-{signs[4:]}"


def pseudonym_in(typed: str) -> str | None:
    """Whom a code stands for, in any case and with any spaces or dashes. None, if the text is not a code."""
    signs = folded(typed).replace("_", "").upper()
    if len(signs) != _LENGTH or not set(signs) <= set(_SIGNS):
        return None
    number = sum(_SIGNS.index(sign) * len(_SIGNS) ** place for place, sign in enumerate(signs))
    return f"p{number:08x}" if number < _PSEUDONYMS else None
