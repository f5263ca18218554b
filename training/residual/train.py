"""Train the learned stage on collected takes, and report its gain on those held out."""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from training.residual.examples import QUIET_EXPONENT, Example, draw_patches, load
from training.residual.network import Network
from tutor_app.cancel.methods import ROOM_METHODS
from tutor_app.cancel.room.postfilter.learned_features import PATH_ERRORS
from tutor_app.cancel.room.postfilter.learned_stage import STATE

HELD_OUT_EVERY = 11
"""Takes whose seed this divides are not trained on."""
BATCH = 12
LEARNING_RATE = 6e-3
SOLO_DAMAGE_WEIGHT = 0.2
"""The extra cost of turning the solo down. Higher cuts fewer holes, and leaves more backing."""
QUIET_WEIGHT = 0.7
ESTIMATE_WEIGHT = 0.1
"""The weights of the second measure of error, and of predicting the first."""


def seed_of(path: Path) -> int:
    return int(path.stem.split("-")[1])


def patches_of(path: Path) -> Example:
    """A take's patches, which are kept beside it."""
    kept = path.parent / "patches" / path.name
    if not kept.exists():
        kept.parent.mkdir(exist_ok=True)
        np.savez(kept, *draw_patches(load(path), np.random.default_rng(seed_of(path))))
    return Example(*np.load(kept).values())


def errors(network: Network, batch: Example) -> tuple[Tensor, Tensor, Tensor]:
    """(frames, cells) of the result's error, of the solo lost, and of the error's log estimate."""
    features, gains, sums, path_errors = (torch.from_numpy(x).float() for x in batch[:4])
    gains, shares, log_error, _ = network(features, gains, torch.zeros(2, gains.shape[1], STATE))
    solo, rest, echo, cross, solo_real, solo_imag, rest_real, rest_imag = sums
    real, imag = ((shares * x).sum(dim=0) for x in path_errors.split(PATH_ERRORS))
    log_input = (solo + rest + 2 * cross).clamp(1e-16).log()
    rest = rest + (real**2 + imag**2) * echo - 2 * (real * rest_real + imag * rest_imag)
    cross = cross - real * solo_real - imag * solo_imag
    lost = (1 - gains) ** 2 * solo
    return lost + gains**2 * rest - 2 * gains * (1 - gains) * cross, lost, log_error + log_input


def side_by_side(patches: list[Example]) -> Example:
    """Patches as one wide patch. Only the pooled context sees the joins."""
    features, *others = zip(*patches, strict=True)
    return Example(np.concatenate(features, 1), *(np.concatenate(x, -1) for x in others))


@torch.no_grad()
def measure(network: Network, take: Example) -> tuple[float, float]:
    """The gain over the Wiener stage, and the error's estimate over the truth, in dB."""
    wrong, _, log_estimate = errors(
        network, take._replace(features=take.features.transpose(1, 2, 0))
    )
    weights = torch.from_numpy(take.weights[0])
    total, estimate = (float((weights * x).sum()) for x in (wrong, log_estimate.exp()))
    return -10 * np.log10(total), 10 * np.log10(estimate / total)


def report(network: Network, paths: list[Path]) -> None:
    for method in ROOM_METHODS:
        rows = [measure(network, load(x)) for x in paths if x.name.startswith(method)]
        for name, values in zip(("gain", "estimate"), np.array(rows).T, strict=True):
            print(f"{method} {name}: mean {values.mean():+.2f} dB, each", np.sort(values).round(1))


def fit(network: Network, takes: list[Example], steps: int, output: Path) -> None:
    """Minimise each take's error relative to the Wiener stage's, so that all takes count alike."""
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, LEARNING_RATE, total_steps=steps, pct_start=0.03
    )
    rng, recent = np.random.default_rng(steps), []
    for step in range(1, steps + 1):
        drawn = zip(
            *rng.integers([len(takes), len(takes[0].gains)], size=(BATCH, 2)).T, strict=True
        )
        batch = side_by_side([Example(*(x[patch] for x in takes[take])) for take, patch in drawn])
        wrong, lost, log_estimate = errors(network, batch)
        loud, quiet = torch.from_numpy(batch.weights) / BATCH
        cost, truth = wrong + SOLO_DAMAGE_WEIGHT * lost, wrong.detach()
        loss = (loud * cost).sum()
        loss += QUIET_WEIGHT * (quiet * (cost.abs() + 1e-11) ** QUIET_EXPONENT).sum()
        loss += ESTIMATE_WEIGHT * (loud * (log_estimate.exp() - truth * log_estimate)).sum()
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        recent.append(float((loud * truth).sum()))
        if step % 1000 == 0 or step == steps:
            print(f"step {step}: {-10 * np.log10(np.mean(recent[-1000:])):+.2f} dB", flush=True)
            torch.save(network.state_dict(), output.with_suffix(".pt"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=20_000)
    parser.add_argument("--start", type=Path, help="a checkpoint, as is left beside the output")
    arguments = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    paths = sorted(arguments.folder.glob("*.npz"))
    takes = [patches_of(path) for path in paths if seed_of(path) % HELD_OUT_EVERY]
    sample = torch.from_numpy(np.array([take.features[::8, ::8] for take in takes]))
    spread, mean = torch.std_mean(sample.float().flatten(0, -2), dim=0)
    network = Network(mean, spread)
    if arguments.start:
        network.load_state_dict(torch.load(arguments.start))
    fit(network, takes, arguments.steps, arguments.output)
    network.export(arguments.output)
    report(network, [path for path in paths if not seed_of(path) % HELD_OUT_EVERY])


if __name__ == "__main__":
    main()
