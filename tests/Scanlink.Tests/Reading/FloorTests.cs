using System.Text.RegularExpressions;

namespace Scanlink.Tests;

public class FloorTests
{
    /// <summary>
    /// The folders of Scanlink.Files from the bottom up. It has one namespace, so it is types that are looked for.
    /// </summary>
    private static readonly string[][] Floors =
    [
        ["Io"],
        ["Tracks"],
        ["Carriers", "Codecs"],
        ["Reading"],
        ["Writing"],
        ["Jobs"],
    ];

    [Fact]
    public void Each_floor_names_only_its_own_types_and_those_under_it()
    {
        Dictionary<string, string> code = Directory
            .GetDirectories(Path.Join(Repository.Root, "src", "Scanlink.Files"))
            .ToDictionary(Path.GetFileName, CodeIn);
        Assert.Equal(Floors.SelectMany(names => names).Order(), code.Keys.Order());
        Assert.All(code.Keys, floor =>
        {
            int level = Array.FindIndex(Floors, names => names.Contains(floor));
            IEnumerable<string> under = Floors[..level].SelectMany(names => names).Append(floor);
            string[] forbidden = [.. code.Keys.Except(under).SelectMany(TypesOf).Except(under.SelectMany(TypesOf))];
            Assert.DoesNotContain(forbidden, type =>
                Regex.IsMatch(code[floor], $@"(?<![.\w]){type}(\.[A-Z]|\?? [a-z_]\w*( =|[,;)]))|new {type}\b")
            );
            Assert.False(
                level < 3 && Regex.IsMatch(code[floor], @"\bFormat\.(All|Called|BySignature|ByEnding|Usual|Plain)\b")
            );
        });

        IEnumerable<string> TypesOf(string floor) =>
            Regex
                .Matches(code[floor], @"(?m)^(?:public|internal)[a-z ]* (?:class|record|struct|enum) ([A-Z]\w+)")
                .Select(match => match.Groups[1].Value);
    }

    private static string CodeIn(string folder) =>
        Regex.Replace(
            string.Concat(Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText)),
            "//.*",
            ""
        );
}
