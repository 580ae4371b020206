"""`scriptlift schema`: print the JSON Schema of a site or scenario file."""

import click


@click.command()
@click.argument("kind", type=click.Choice(["site", "scenario"]))
def schema(kind: str) -> None:
    """Print the JSON Schema of site or scenario files, for an editor to complete and check keys."""
    from scriptlift.schemas import schema_text

    click.echo(schema_text(kind), nl=False)
