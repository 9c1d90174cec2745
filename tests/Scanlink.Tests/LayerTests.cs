using System.Text.RegularExpressions;

namespace Scanlink.Tests;

public class LayerTests
{
    /// <summary>The library's folders from the bottom up. A folder may use only those in earlier layers.</summary>
    private static readonly string[][] Layers =
    [
        ["Vectors", "Threading"],
        ["Bits"],
        ["Media", "Links"],
        ["Horace", "Bilevel", "H261", "Sound", "StillPhone", "H120", "Hadamard"],
        ["Fax", "Conference"],
        ["Containers"],
    ];

    [Fact]
    public void Each_folder_uses_only_those_under_it_and_no_file_socket_or_clock()
    {
        Assert.All(Directory.GetDirectories(Path.Join(Repository.Root, "src", "Scanlink")), folder =>
        {
            int layer = Array.FindIndex(Layers, names => names.Contains(Path.GetFileName(folder)));
            Assert.True(layer >= 0, $"{folder} has no layer");
            string code = string.Concat(
                Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText)
            );
            string above = string.Join(
                '|',
                Layers[layer..].SelectMany(names => names).Except([Path.GetFileName(folder)]).Append("Files")
            );
            Assert.DoesNotMatch(new Regex($@"Scanlink\.({above})\b|(?<![.\w])({above})\.[A-Z]"), code);
            Assert.DoesNotMatch(
                @"\b(File|Directory|Console)\.[A-Z]|FileStream|System\.Net|Stopwatch|DateTime\.(Utc)?Now",
                code
            );
        });
    }
}
