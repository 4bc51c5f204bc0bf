"""Spells any name so that both ANML and HDDL can read it, and finds the way back."""

import re
import unicodedata

_KEYWORDS = """
    action actions after all always and assign at before boolean constant contains cost decrease
    define domain duration either end exists false float fluent forall function goal implies imply
    in increase infinity instance integer makespan motivated not number object or ordered over
    predicate preference problem root sortof start true type undefined unordered variable when with
    xor
"""
_LONGEST = 60


class Names:
    """Gives each thing a word of its own, which is its name wherever that can be.

    A thing is known by its sort, such as `action`, and its name. Words differ in more than case,
    except that a parameter `ship` may stand beside a type `Ship`: HDDL marks it with `?`.
    """

    def __init__(self) -> None:
        self._words: dict[tuple[str, str], str] = {}
        self._things: dict[str, tuple[str, str]] = {}
        self._taken = {mark + word for word in _KEYWORDS.split() for mark in ("", "?")}
        self._counts: dict[str, int] = {}

    def word(self, sort: str, name: str) -> str:
        if (sort, name) not in self._words:
            mark = "?" if sort in ("parameter", "variable") else ""
            word = self._free(mark, _stem(sort, name))
            self._taken.add(mark + word.lower())
            self._words[sort, name] = word
            self._things[word] = sort, name
        return self._words[sort, name]

    def sort(self, word: str) -> str:
        return self._things[word][0]

    def name(self, word: str) -> str:
        return self._things[word][1]

    def restore(self, message: str) -> str:
        """Puts the user's names back into the code that a message quotes."""

        def name(word: re.Match[str]) -> str:
            return self.name(word[0]) if word[0] in self._things else word[0]

        return re.sub(r"`[^`\n]*`", lambda code: re.sub(r"\w+", name, code[0]), message)

    def _free(self, mark: str, stem: str) -> str:
        word = stem
        while mark + word.lower() in self._taken or word in self._things:
            count = self._counts[stem.lower()] = self._counts.get(stem.lower(), 1) + 1
            word = f"{stem}_{count}"
        return word


def _stem(sort: str, name: str) -> str:
    unaccented = "".join(
        letter
        for letter in unicodedata.normalize("NFKD", name)
        if not unicodedata.combining(letter)
    )
    stem = re.sub(r"[^A-Za-z0-9_]+", "_", unaccented)[:_LONGEST]
    return stem if stem[:1].isalpha() else f"{sort}_{stem}".rstrip("_")
