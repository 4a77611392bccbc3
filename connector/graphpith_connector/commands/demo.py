"""`graphpith demo`."""

import click


@click.command()
@click.option("--keep", is_flag=True, help="Leave the server running, and say how to connect.")
def demo(keep: bool) -> None:
    """Summarize the world's air routes in a Neo4j of its own. Start here."""
    from graphpith_connector.demo.tour import run_demo

    run_demo(keep)
