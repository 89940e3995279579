"""One visit to the booth, by one player or two, and what is stored of it besides the EEG."""

import datetime
from collections.abc import Callable
from functools import partial

from invaders.engine.games.match import Match
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.errors import InvadersError
from invaders.session.leaderboard import NO_INITIALS, Entry, Leaderboard
from invaders.session.visit_code import code_of
from invaders.session.visit_summary import Summary, save_card, save_summary
from invaders.ui.widgets.card import Card, card_png
from invaders.ui.widgets.players import name_of
from invaders.ui.words import Words


class Visit:
    def __init__(self, team: Team, mode: str, board: Leaderboard, words: Words) -> None:
        self.team = team
        self.mode = mode
        self.board = board
        self.match: Match | None = None  # once it is over, or has been left
        self.entries: list[Entry] = []
        self.initials: list[str] = []  # of the players who have given theirs so far
        self._words = words
        self._failure = ""

    @property
    def warning(self) -> str:
        return self.board.warning or self._failure

    @property
    def has_cards(self) -> bool:
        """A visitor whose EEG was kept needs their code, even if they never played."""
        return bool(self.match) or any(map(_code, self.team.players))

    def score_of(self, player: Player) -> int | None:
        if not (match := self.match):
            return None
        return match.scores[player.number - 1] if match.scores else match.score

    def finish(self, match: Match) -> None:
        """The score is stored at once, without initials, so that nothing which happens next can lose it."""
        self.match, team = match, self.team
        if team.whole and (team.settings.rehearse or not team.simulated):
            sides = [[player] for player in team.players] if match.scores else [list(team.players)]
            for side, score in zip(sides, match.scores or [match.score], strict=True):
                codes = tuple(filter(None, map(_code, side)))
                self.entries.append(self.board.add(NO_INITIALS, score, assisted=match.assisted, codes=codes))
        self._save_summaries()

    def sign(self, initials: str) -> None:
        """Take the next player's initials."""
        self.initials.append(initials)
        names = self.initials if len(self.entries) > 1 else ["+".join(self.initials)]
        for place, name in enumerate(names[: len(self.entries)]):
            self.entries[place] = self.board.sign(self.entries[place], name)
        self._save_summaries()

    def hand_out_cards(self) -> list[Card]:
        """A card shows a brain's response, so it is saved only for a player whose EEG is kept."""
        cards = list(map(self._card, self.team.players))
        self._save_summaries()
        for player, card in zip(self.team.players, cards, strict=True):
            if card.code and (folder := player.session.folder):
                self._try(partial(save_card, folder, card.code, card_png(card, self._words)))
        return cards

    def _initials_of(self, player: Player) -> str | None:
        given = self.initials[player.number - 1 : player.number]
        return given[0] if given and given != [NO_INITIALS] else None

    def _card(self, player: Player) -> Card:
        return Card(
            initials=self._initials_of(player) or name_of(self._words, player) * player.paired,
            score=self.score_of(player),
            game=self._words(f"menu.{self.mode}"),
            date=datetime.date.today(),
            response=player.response,
            code=_code(player),
            faint=player.signal != "clear",
            assisted=bool(self.match and self.match.assisted),
            simulated=player.simulated,
            rehearsal=player.settings.rehearse,
        )

    def _save_summaries(self) -> None:
        question = f"{self._words('welcome.ask')} {self._words('welcome.ask_body')}"
        for player in self.team.players:
            if folder := player.session.folder:
                summary = Summary(
                    code=code_of(player.session.pseudonym),
                    question=None if player.settings.paper_consent else question,
                    mode=self.mode,
                    initials=self._initials_of(player),
                    score=self.score_of(player),
                    assisted=bool(self.match and self.match.assisted),
                    signal=player.signal,
                    rehearsal=player.settings.rehearse,
                )
                self._try(partial(save_summary, folder, summary))

    def _try(self, save: Callable[[], None]) -> None:
        try:
            save()
        except InvadersError as error:
            self._failure = str(error)


def _code(player: Player) -> str | None:
    """Once any EEG has come, some of it may be on the disk, even if writing is behind or has failed."""
    return code_of(player.session.pseudonym) if player.settings.record and player.connection else None
