"""Cases of a test's own."""

import yaml


def flow(text):
    return yaml.load("{" + text + "}", Loader=yaml.BaseLoader)


def write_own_case(folder, steps, expect=(), **parts):
    """A case among the built-in cells, from one line of YAML for each step's actions."""
    document = {
        "include": ["cells"],
        **parts,
        "steps": [{"step": str(n), "text": "-"} | flow(step) for n, step in enumerate(steps, 1)],
        "expect": [flow(item) for item in expect or ["file: EF_IMSI, read: yes"]],
    }
    path = folder / "own.yaml"
    path.write_text(yaml.safe_dump(document, sort_keys=False))
    return str(path)
