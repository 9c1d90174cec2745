using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class FormatsVerb() : Verb("formats", "List the formats.", "formats")
{
    public override int Run(Invocation invocation)
    {
        TextWriter output = invocation.Terminal.Output;
        foreach (Format format in Format.All)
        {
            output.WriteLine($"{format.Name, -11}{string.Join(' ', format.Extensions), -18}{format.Description}");
        }

        output.WriteLine();
        output.WriteLine(
            "Pictures are read and written as Y4M, PNM, PNG, JPEG, BMP and TIFF, and as any other video through ffmpeg."
        );
        output.WriteLine("'scanlink help NAME' gives a format's options.");
        return Status.Done;
    }

    protected override void Define(Command command) { }
}
