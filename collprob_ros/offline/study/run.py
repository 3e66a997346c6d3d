"""`collprob study`: runs the parts, and writes their figures and one page of tables."""

from __future__ import annotations

import contextlib
from pathlib import Path

from tqdm import tqdm

from collprob_ros.offline.figures import save
from collprob_ros.offline.outputs import check_targets, staged

from .parts import PARTS

_PREFACE = """# The numerical study of Altendorfer and Wilkmann, redrawn

Each simulation has {paths} paths, from seed {seed}. The paper gives neither the host's size nor the
radar's noise. The values here are fitted: 4.5 x 2 m; 0.25 m, 0.75 degrees and 0.1 m/s every 50 ms.
"""


def run_study(folder: Path, paths: int, seed: int, *, force: bool) -> Path:
    """Returns the page. Nothing appears in the folder before all is done."""
    page = folder / "study.md"
    images = [folder / f"{part.__name__}.png" for part in PARTS]
    check_targets([page, *images], [], force=force)
    text = [_PREFACE.format(paths=paths, seed=seed)]
    with contextlib.ExitStack() as stack:
        target = stack.enter_context(staged(page))
        for make, image in zip(tqdm(PARTS, unit=" parts", leave=False, disable=None), images, strict=True):
            part = make(paths, seed)
            title = make.__name__.replace("_", " ").capitalize()
            for axes in part.figure.axes:
                axes.legend(fontsize="small")
            save(part.figure, stack.enter_context(staged(image)))
            text += [
                f"## {title}\n\n{part.caption}\n\n![{title}]({image.name})\n",
                *([part.table + "\n"] if part.table else []),
            ]
        target.write_text("\n".join(text), "utf-8")
    return page
