"""The time and memory of a whole refresh, beside a floor and a plain script, on simulated books.

python benchmarks/refresh.py [CUSTOMERS ...]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import Cost, measure

HERE = Path(__file__).parent
MONTH = "2026-06"
SIZES = (100_000, 1_000_000)
WIDE_BOOK = 100_000


def simulate(folder: Path, customers: int, products: int = 3) -> None:
    """Write a seeded book, and announce it."""
    sizes = ["--customers", customers, "--products", products]
    measure("-m", "crosscred", "simulate", folder, *sizes, "--seed", 1, "--month", MONTH)
    print(f"\n{customers:,} customers, {products} products", flush=True)


def refresh(folder: Path) -> Cost:
    """Run the command as a user does."""
    return measure("-m", "crosscred", "refresh", "--month", MONTH, "--project", folder)


def show(name: str, cost: Cost, remark: str = "") -> None:
    """Print one line of the table."""
    print(f"  {name:26}{cost}  {remark}".rstrip(), flush=True)


def run_book(folder: Path, customers: int) -> Cost:
    """Print all figures of one book, and return the cost of its first refresh."""
    simulate(folder, customers)
    floor = min((measure(HERE / "floor.py", folder) for _ in range(3)), key=lambda c: c.seconds)
    show("floor (best of three)", floor)
    show("baseline script", measure(HERE / "baseline.py", folder, MONTH))
    whole = refresh(folder)
    show("refresh", whole, f"{whole.seconds / floor.seconds:.1f} times the floor")
    for name, stage in whole.stages.items():
        show(f"  {name}", stage)
    again = refresh(folder)
    show("unchanged month", again, f"{again.seconds / whole.seconds:.0%} of the refresh")
    with (folder / "crosscred.toml").open("a") as settings:  # its last section is [campaign]
        settings.write(f"budget = {customers // 2}\nmax_contacts = {customers // 10}\n")
    limited = refresh(folder)
    show("[campaign] changed", limited, f"{limited.seconds / whole.seconds:.0%} of the refresh")
    return whole


def main(sizes: list[int]) -> None:
    """Each size in turn, then a book with twelve products."""
    seconds = {}
    for customers in sizes:
        with TemporaryDirectory() as folder:
            seconds[customers] = run_book(Path(folder), customers).seconds
    small, large = min(sizes), max(sizes)
    growth = seconds[large] / seconds[small]
    print(f"\n{large / small:g} times the customers take {growth:.1f} times as long.")
    for products in (3, 6, 12):
        with TemporaryDirectory() as folder:
            simulate(Path(folder), min(small, WIDE_BOOK), products)
            show("refresh", refresh(Path(folder)))


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or list(SIZES))
