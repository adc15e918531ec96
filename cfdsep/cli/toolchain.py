"""The commands that set up and examine the tools."""

import typer

commands = typer.Typer()


@commands.command()
def install() -> None:
    """Fetch OpenFOAM and the graphics libraries into the cache."""
    from cfdsep.foam.install import GRAPHICS, OPENFOAM

    for bundle in (OPENFOAM, GRAPHICS):
        print(f"Installed: {bundle.install()}")


@commands.command()
def doctor() -> None:
    """Test the installation by a real solve, and say what to mend."""
    from cfdsep.doctor import examine

    examine()
    print("Everything works.")
