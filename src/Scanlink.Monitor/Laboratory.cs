using System.Text.Json.Nodes;
using Scanlink.Files;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Monitor;

/// <summary>Sends one clip through a codec and a noisy link, and keeps what came out.</summary>
/// <param name="name">What the page calls the clip.</param>
/// <param name="load">Gives the clip, when it is first needed.</param>
internal sealed class Laboratory(string name, Func<Sample> load)
{
    /// <summary>Short enough for the result to follow a slider.</summary>
    public const double MostSeconds = 4;

    private readonly Lazy<Sample> _sample = new(load);
    private readonly Lock _working = new();
    private (Contender Codec, long Rate, Trial Trial)? _coded;
    private ColourPicture[] _results = [];

    public JsonObject Describe() =>
        new()
        {
            ["name"] = name,
            ["codecs"] = new JsonArray([
                .. Contender.All.Select(codec => new JsonObject
                {
                    ["name"] = codec.Name,
                    ["label"] = codec.Label,
                    ["least_rate"] = codec.LeastRate,
                    ["most_rate"] = codec.MostRate,
                }),
            ]),
        };

    /// <summary>One trial runs at a time. The coded stream is kept, since most moves are of the error ratio.</summary>
    public JsonObject Try(string codecName, long rate, double errorRatio, CancellationToken cancel)
    {
        Contender codec = Contender.All.FirstOrDefault(each => each.Name == codecName)
            ?? throw Settings.Wrong($"there is no codec '{codecName}'");
        Sample sample = _sample.Value;
        lock (_working)
        {
            cancel.ThrowIfCancellationRequested();
            Trial trial =
                _coded is { } coded && (coded.Codec, coded.Rate) == (codec, rate)
                    ? coded.Trial
                    : codec.Encode(sample, rate, cancel);
            _coded = (codec, rate, trial);
            var results = new ColourPicture[sample.Count];
            Outcome outcome = trial.Receive(
                new Impairments { ErrorRatio = errorRatio },
                (number, picture) => results[number] = picture.Clone(),
                cancel
            );
            _results = results;
            return new JsonObject
            {
                ["description"] = trial.Description,
                ["bit_rate"] = trial.BitRate,
                ["picture_rate"] = trial.PicturesPerSecond,
                ["psnr"] = double.IsFinite(outcome.Psnr) ? outcome.Psnr : null,
                ["ssim"] = outcome.Ssim,
                ["errors"] = outcome.Errors,
                ["pictures"] = sample.Count,
                ["source_rate"] = sample.Format.Rate?.Value,
                ["is_cut"] = sample.IsCut,
            };
        }
    }

    /// <summary>
    /// The source's picture and what was seen in its place, which until a trial has worked is the same; null past the
    /// end.
    /// </summary>
    public ShownFrame[]? Pair(int number)
    {
        Sample sample = _sample.Value;
        if (number >= sample.Count)
        {
            return null;
        }

        ColourPicture[] pair = [sample[number], _results.ElementAtOrDefault(number) ?? sample[number]];
        return [.. pair.Select(picture => ShownFrame.Of(new FrameInfo("", sample.Format) { Colour = picture }))];
    }
}
