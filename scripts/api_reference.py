"""Print docs/api.md, made from the comments and declarations of include/csrd/*.h."""

import re
from pathlib import Path

FIRST = ["base", "model", "fluid", "particles", "theory"]
# Preprocessor plumbing that tells a reader nothing.
PLUMBING = re.compile(r"#\s*(include|if|endif)|CSRD_(BEGIN|END)_DECLARATIONS")
LEADING_COMMENT = re.compile(r"/\*(.*?)\*/\n?", re.DOTALL)


def prose(comment: str) -> str:
    """Turn a comment's text into Markdown."""
    lines = [re.sub(r"^ \*( |$)", "", line) for line in comment.strip().splitlines()]
    text = re.sub(r"<(csrd/\w+\.h)>", r"`\1`", "\n".join(lines))
    return text.replace("*", r"\*")


def entries(source: str) -> list[str]:
    """Split a header at the blank lines that lie outside comments and braces."""
    found: list[str] = []
    is_open = False
    for block in source.strip().split("\n\n"):
        if is_open:
            found[-1] += "\n\n" + block
        else:
            found.append(block)
        last = found[-1]
        is_open = not PLUMBING.match(last) and last.count("{") > last.count("}")
    return found


def render_entry(entry: str) -> str:
    """Show the code first, and then what its comment says."""
    comment = LEADING_COMMENT.match(entry)
    code = entry[comment.end():] if comment else entry
    parts = [prose(comment.group(1))] if comment else []
    if code and not PLUMBING.match(code):
        if "CSRD_API" in code:
            code = code.replace("CSRD_API ", "").replace("\n" + " " * len("CSRD_API "), "\n")
        parts.insert(0, f"```c\n{code}\n```")
    return "\n\n".join(parts)


def main() -> None:
    """Print the page."""
    names = sorted(path.stem for path in Path("include/csrd").glob("*.h"))
    names = FIRST + [name for name in names if name not in FIRST + ["csrd"]]
    print("# API reference\n")
    print("`make api-reference` makes this page from the headers. `csrd/csrd.h` includes all of")
    print("them but `mpi.h` and `h5md.h`, which have libraries of their own.\n")
    print(" · ".join(f"[{name}](#csrd{name}h)" for name in names))
    for name in names:
        print(f"\n## csrd/{name}.h")
        for entry in entries(Path(f"include/csrd/{name}.h").read_text(encoding="utf-8")):
            if text := render_entry(entry):
                print("\n" + text)


if __name__ == "__main__":
    main()
