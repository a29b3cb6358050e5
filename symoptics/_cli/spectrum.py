"""`symoptics spectrum`: from time traces to the table that `invert` and `fit` read."""

from pathlib import Path

import click

from symoptics._cli import lab_options as lab
from symoptics._cli.options import TABLE_FORMATS, chosen_format, deliver, output_options
from symoptics._printing.figures import drawing, save


@click.command("spectrum")
@click.argument("reference")
@click.argument("pumped", required=False)
@click.option("--measured", type=click.Choice(["r", "t"]), required=True, help="Reflection or transmission.")
@click.option("--difference", is_flag=True, help="The second trace is pumped less reference.")
@click.option("--time-unit", metavar="UNIT", help="Such as ps or s, if the files do not state it.")
@click.option("--window", metavar="START:STOP", help='Such as "2:11 ps". By default, all that both traces cover.')
@click.option("--frequency", metavar="PROBE", help='Such as "0.5:2:40 THz". By default, where the reference is clear.')
@click.option("--fluence", metavar="FLUENCE", help="That of the pump. Spectra that state it make a series for fit.")
@lab.plot_option
@output_options(*TABLE_FORMATS)
def command(
    reference: str,
    pumped: str | None,
    measured: str,
    difference: bool,
    time_unit: str | None,
    window: str | None,
    frequency: str | None,
    fluence: str | None,
    plot: Path | None,
    output: Path | None,
    format_name: str | None,
) -> None:
    """Turn time traces into a spectrum for invert and fit.

    Each file has two columns, time and field, or is a map with a column for each delay. A dotTHz file holds both
    traces; choose among its measurements as in scan.thz:NAME.
    """
    names = [name for given in (reference, pumped) if given for name in (given, given.rpartition(":")[0])]
    # Whatever a file is called, `invert` must be able to read it.
    format_name = chosen_format(
        format_name or ("csv" if output and output.suffix in ("", ".txt", ".dat") else None),
        output,
        TABLE_FORMATS,
        *filter(None, names),
        plot=plot,
    )
    from symoptics._experiment.traces.ratio import transformed

    result = transformed(reference, pumped, measured, difference, time_unit, window, frequency, fluence, lab.flag)
    text = result.table.render(format_name)
    if plot is not None:
        with drawing():
            from symoptics._experiment.plots.time_traces import draw_traces

            save(draw_traces(result), plot)
    deliver(f"window: {result.window}\n\n{text}" if format_name == "text" else text, output)
