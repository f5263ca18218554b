"""`woodshed models`."""

from typing import Annotated

import typer

from tutor_app.cli import terminal


def models(
    get: Annotated[bool, typer.Option("--get", help="Fetch the missing ones.")] = False,
    get_bank: Annotated[
        bool, typer.Option("--get-bank", help="Fetch a sound bank for scores, if there is none.")
    ] = False,
) -> None:
    """List the learned models and the sound bank, and where each is."""
    from tutor_app.models.catalogue import MODELS
    from tutor_app.models.fetching import fetch
    from tutor_app.models.inventory import included_models
    from tutor_app.models.locations import find, folders
    from tutor_app.models.sound_banks import GENERAL_BANK, fetch_bank, find_bank

    for name, purpose, place in included_models():
        print(f"{name}, for {purpose}\n  {place or 'Missing: install Woodshed again.'}")
    for model in MODELS:
        print(f"{model.name} ({model.maker}, {model.licence}), for {model.purpose}", flush=True)
        path = find(model)
        if get and not path:
            with terminal.progress_bar(f"Fetching {model.download_size}") as progress:
                path = fetch(model, progress)
        missing = f"Missing. 'woodshed models --get' fetches {model.download_size} into "
        print(f"  {path or missing + str(folders()[0])}")
    print("A sound bank, for playing scores", flush=True)
    bank, size = find_bank(), GENERAL_BANK.download_size
    if get_bank and not bank:
        with terminal.progress_bar(f"Fetching {size}") as progress:
            bank = fetch_bank(progress)
    offer = f"'woodshed models --get-bank' fetches {GENERAL_BANK.name}, {size}."
    print(f"  {bank or 'None, so built-in tones play. ' + offer}")
