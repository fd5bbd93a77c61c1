"""A dashboard's prompts, for a page that has a button for each film in place of the controls."""

import re
from collections.abc import Collection

import ipywidgets as widgets

from ..dashboards.parts import NumberSlider, descendants
from ..dashboards.recording import Recording

_NEEDS_A_KERNEL = re.compile(r"\b(type|(add|remove) (an?|another) (\w+ )?atom)\b", re.IGNORECASE)
"""What a page cannot do, though no control is named."""


def _controls(board: widgets.Box) -> set[str]:
    """The names of its controls and folded sections.

    A hidden slider does not count: one for a price is called after a label, such as Dover.
    """
    parts = list(descendants(board))
    sliders = (each for each in parts if isinstance(each, NumberSlider))
    hidden = {each.box for each in sliders if each.layout.display == "none"}
    names = [getattr(each, "description", "") for each in parts if each not in hidden]
    names += [title for each in parts for title in getattr(each, "titles", ())]
    return {name for name in names if name[:1].isupper()}


def with_buttons(prompt: str, buttons: Collection[str], controls: Collection[str]) -> str:
    """Name the button of a film, where the prompt names the control that makes it.

    >>> with_buttons("Under Limits, set Max sterile to 0. Play.", ["Max sterile 0"], ["Limits"])
    'Choose Max sterile 0. Play.'
    >>> with_buttons("Now, in the Method menu choose Particles.", ["Particles"], ["Method"])
    'Now, choose Particles.'
    """
    places = "|".join(map(re.escape, controls))
    where = rf"(?:(?:under|in the) (?:{places})(?: menu)?,? )?"
    for button in filter(None, buttons):
        label = re.escape(button)
        name, _, value = map(re.escape, button.rpartition(" "))
        ways = (
            rf"(?:choose|tick) (?:the (?:example|method) )?{label}(?: (?:in|from) the \w+ menu)?",
            rf"set {name} to {value}(?!\.?\d)",
        )
        pattern = re.compile(rf"\b{where}(?:{'|'.join(ways)})", re.IGNORECASE)
        for found in pattern.findall(prompt):
            verb = "Choose" if found[0].isupper() else "choose"
            prompt = prompt.replace(found, f"{verb} {button}")
    return prompt


def for_the_site(recording: Recording, board: widgets.Box) -> Recording:
    """From the first prompt that needs a control, the rest become "prompts_for_jupyter"."""
    buttons = [film["label"] for film in recording["films"] if film["label"]]
    controls = _controls(board) - set(recording.get("controls", ()))
    # A control's name has a capital letter, so it stands out only within a sentence.
    named = re.compile(rf"[\w,:] (?:{'|'.join(map(re.escape, controls))})(?!\w)")
    here: list[str] = []
    for prompt in recording["prompts"]:
        rest = reworded = with_buttons(prompt, buttons, controls)
        for button in buttons:
            rest = rest.replace(button, "")
        if _NEEDS_A_KERNEL.search(rest) or (controls and named.search(rest)):
            break
        here.append(reworded)
    return recording | {"prompts": here, "prompts_for_jupyter": recording["prompts"][len(here) :]}
