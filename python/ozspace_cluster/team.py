"""Which worker threads run a portfolio, and what each has still to be told."""

from collections import Counter
from dataclasses import dataclass

from .ledger import Ledger


@dataclass(eq=False)
class Seat:
    """The place of one member."""

    number: int
    worker: str
    objective: int | None = None
    """This and the bound are the best that its member knows of."""
    bound: int | None = None


class Team:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.seats: list[Seat] = []
        self._last_number = 0

    def arrange(self, threads: dict[str, int]) -> list[Seat]:
        """Gives seats to new workers, and returns those of workers that are gone."""
        lost = [seat for seat in self.seats if seat.worker not in threads]
        self.seats = [seat for seat in self.seats if seat.worker in threads]
        total = sum(threads.values())
        # A few portfolios find solutions sooner. Many threads do more for a proof as parts.
        while len(self.seats) < min(total, 2 + total // 2):
            free = Counter(threads) - Counter(seat.worker for seat in self.seats)
            is_alone = total == 1 and not self._last_number
            self._last_number += not is_alone
            self.seats.append(Seat(self._last_number, free.most_common(1)[0][0]))
        return lost

    def letters_to(self, seat: Seat) -> list[str]:
        """What it has not heard yet."""
        ledger, letters = self._ledger, []
        if ledger.letter and seat.objective != ledger.letter[0]:
            seat.objective = ledger.letter[0]
            letters.append(ledger.letter[1])
        if seat.bound != ledger.bound:
            seat.bound = ledger.bound
            letters.append(f"bound {ledger.bound}")
        return letters
