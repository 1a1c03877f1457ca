using System.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;
using TopologyDsl.Generator;

namespace TopologyDsl.Benchmarks;

/// <summary>Times the generator on a file of 500 rules, from nothing cached but with its own code warm.</summary>
internal static class GeneratorSpeed
{
    public static double Milliseconds()
    {
        string[] conditions =
        [
            "z{0} contains p{0}",
            "p{0} within {1} m of z{0}",
            "no z{0} covers p{0}",
            "z{0} as a overlaps z{0}",
            "p{0} relates \"F0*******\" z{0}",
        ];
        var layers = Enumerable
            .Range(0, 25)
            .Select(i => $"layer z{i}: polygon {{ limit: number }} layer p{i}: point {{ speed: number }}\n");
        var rules = Enumerable
            .Range(0, 500)
            .Select(i => $"rule R{i}: {string.Format(null, conditions[i % 5], i / 20, i)} where z{i / 20}.limit * 2 > {i}\n");
        var file = new RuleFile(SourceText.From($"topology Many space geographic\n{string.Concat(layers.Concat(rules))}"));
        return Enumerable.Range(0, 8).Select(_ => TimeOneRun(file)).ToArray()[3..].Order().ElementAt(2);
    }

    private static double TimeOneRun(RuleFile file)
    {
        long started = Stopwatch.GetTimestamp();
        var result = CSharpGeneratorDriver
            .Create([new TopologyGenerator().AsSourceGenerator()], [file])
            .RunGenerators(CSharpCompilation.Create("Many"))
            .GetRunResult();
        return result.Diagnostics.FirstOrDefault(each => each.Severity == DiagnosticSeverity.Error) is { } error
            ? throw new InvalidOperationException(error.ToString())
            : Stopwatch.GetElapsedTime(started).TotalMilliseconds;
    }

    private sealed class RuleFile(SourceText text) : AdditionalText
    {
        public override string Path => "Many.topo";

        public override SourceText GetText(CancellationToken cancellationToken = default) => text;
    }
}
