using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Tests;

public sealed class OptionTests : Workspace
{
    [Theory]
    [InlineData("1.544M")]
    [InlineData("1544k")]
    [InlineData("1544kbps")]
    [InlineData("1544 KBIT/S")]
    [InlineData("1.544 Mb/s")]
    [InlineData("1.544e6")]
    [InlineData("t1")]
    public void A_rate_reads_as_it_is_typed_in_any_locale(string text)
    {
        CultureInfo usual = CultureInfo.CurrentCulture,
            comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (comma.NumberFormat.NumberDecimalSeparator, comma.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = comma;
        long? rate = new Settings(new Dictionary<string, string> { ["rate"] = text }).Rate(Setting.Rate);
        CultureInfo.CurrentCulture = usual;
        Assert.Equal(1_544_000, rate);
    }

    [Theory]
    [InlineData("encode @in.y4m @a.h261", "--fec", "--bch")]
    [InlineData("encode @in.y4m @a.e1", "--fec", "--bch")]
    [InlineData("encode @in.y4m @a.hor", "--packing lsb", "--bit-order lsb")]
    [InlineData("encode @in.y4m @a.tif", "--packing lsb", "--bit-order lsb")]
    [InlineData("measure --write @a.wav --signal programme", "--duration 1", "--seconds 1")]
    public void An_option_has_one_name_everywhere_and_answers_to_its_synonym(
        string command,
        string name,
        string synonym
    )
    {
        Write("in.y4m", Clip.Scene(128, 2).ToY4m());
        byte[][] results =
        [
            .. ((string[])["", name, synonym]).Select(option =>
            {
                Run($"{command} {option}");
                return Read(Files[0]);
            }),
        ];
        Assert.NotEqual(results[0], results[1]);
        Assert.Equal(results[1], results[2]);
    }

    [Fact]
    public void A_job_knows_the_synonyms_too()
    {
        Write("in.y4m", Clip.Scene(128, 2).ToY4m());
        new Job(At("in.y4m"), At("a.h261")) { Options = { ["bch"] = "" } }.Encode();
        Assert.NotNull(Inspect("@a.h261")["error_correction"]);
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" \t@SUM(A1)", "'  @SUM(A1)")]
    [InlineData("a;-2+3", "\"a;'-2+3\"")]
    [InlineData("\u001b[2J\u009b\r\n+", " [2J   +")]
    [InlineData("say \"a\", b", "\"say \"\"a\"\", b\"")]
    public void Text_in_a_CSV_report_is_no_formula_and_no_escape(string text, string cell)
    {
        using var output = new MemoryStream();
        using var report = new Report(output, isCsv: true);
        report.Add(new JsonObject { ["text"] = text, ["number"] = -1 });
        Assert.Equal($"text,number\n{cell},-1\n", System.Text.Encoding.UTF8.GetString(output.ToArray()));
    }
}
