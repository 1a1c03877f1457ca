using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace TopologyDsl.Tests.Examples;

/// <summary>Compiles every sample in the README and the docs. The samples on one page make up one program, which is also run.</summary>
public class DocumentationTests
{
    private const string Imports =
        "global using System; global using System.IO; global using System.Linq; global using System.Collections.Generic; "
        + "global using System.Threading.Tasks; global using NetTopologySuite.Geometries; global using NetTopologySuite.IO; "
        + "global using TopologyDsl;";

    public static TheoryData<string> Pages =>
        ["README.md", .. Directory.GetFiles(Repository.PathOf("docs"), "*.md").Select(path => $"docs/{Path.GetFileName(path)}")];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_sample_compiles_and_every_link_leads_somewhere(string page)
    {
        string text = File.ReadAllText(Repository.PathOf(page));
        Assert.All(Regex.Matches(text, @"\]\((?!https?:|#)([^)#]+)"), link =>
            Assert.True(Path.Exists(Path.Combine(Repository.PathOf(page), "..", link.Groups[1].Value)), link.Value)
        );
        if (page == "docs/diagnostics.md")
            AssertEachSampleShowsItsDiagnostic(text);
        else if (page is not ("docs/cluster.md" or "docs/service.md")) // Those are run by tests/Cluster and .ci/check-packages.
            AssertCompilesAndRuns(text);
    }

    internal static string[] Blocks(string text, string language) =>
        [.. Regex.Matches(text, $"```{language}\n(.*?)```", RegexOptions.Singleline).Select(block => block.Groups[1].Value)];

    private static void AssertCompilesAndRuns(string text)
    {
        var byHasStatements = Blocks(text, "csharp")
            .ToLookup(block => CSharpSyntaxTree.ParseText(block).GetRoot().ChildNodes().Any(node => node is GlobalStatementSyntax));
        var namespaces = Blocks(text, "topo")
            .Select(block => Regex.Match(block, @"^topology ([\w.]+)\.\w+"))
            .Where(name => name.Success)
            .Select(name => $"global using {name.Groups[1]};");
        var build = new Build(
            Blocks(text, "topo").Select((block, i) => new TopoFile($"Sample{i}.topo", block)),
            [
                Imports + string.Concat(namespaces.Distinct()),
                .. byHasStatements[false],
                string.Join("\n", byHasStatements[true].Prepend("_ = args;")),
            ],
            kind: OutputKind.ConsoleApplication
        );

        Assert.DoesNotContain(build.Reported, diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning);
        build.Load().EntryPoint!.Invoke(null, [Array.Empty<string>()]);
    }

    /// <summary>The page's first sample declares the layers that the others use.</summary>
    private static void AssertEachSampleShowsItsDiagnostic(string text)
    {
        string[] sections = text.Split("\n### ");
        Assert.All(sections[1..], section =>
            Assert.All(Blocks(section, "topo"), sample =>
                Assert.Equal(
                    section[..7],
                    Assert
                        .Single(Build.Topo(Blocks(sections[0], "topo").Single() + sample).Reported, each =>
                            each.Id != "TOPO105" || section[..7] == each.Id
                        )
                        .Id
                )
            )
        );
    }
}
