using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;
using TopologyDsl.Generator;

namespace TopologyDsl.Cli;

/// <summary>Runs the same generator as a build does, then the C# compiler. Nothing else in the tool loads Roslyn.</summary>
internal static class RuleCompiler
{
    private static readonly string[] Referenced =
    [
        "System.Private.CoreLib",
        "System.Runtime",
        "TopologyDsl",
        "NetTopologySuite",
        "netstandard",
    ];

    public static bool Accepts(string text) => Compile(text).Assembly.Length > 0;

    public static CompiledRules Compile(string text)
    {
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path => Referenced.Contains(Path.GetFileNameWithoutExtension(path)))
            .Select(path => MetadataReference.CreateFromFile(path));
        var empty = CSharpCompilation.Create(
            "Rules",
            [],
            references,
            new(OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release)
        );
        CSharpGeneratorDriver
            .Create([new TopologyGenerator().AsSourceGenerator()], [new RuleText(text)])
            .RunGeneratorsAndUpdateCompilation(empty, out var compilation, out var reported);

        using var assembly = new MemoryStream();
        if (
            reported.All(diagnostic => diagnostic.Severity != DiagnosticSeverity.Error)
            && compilation.Emit(assembly) is { Success: false } failed
        )
        {
            throw new UserException($"The generated code did not compile, which is a bug in TopologyDsl: {failed.Diagnostics[0]}");
        }

        return new([.. reported.Select(Describe)], string.Concat(compilation.SyntaxTrees), assembly.ToArray());
    }

    private static RuleDiagnostic Describe(Diagnostic diagnostic)
    {
        var start = diagnostic.Location.GetLineSpan().StartLinePosition;
        string message =
            diagnostic.Id == "TOPO007"
                ? "This calls a C# method, and the topo tool runs rule files alone. Write the test as an expression."
                : diagnostic.GetMessage(null);
        return new(
            diagnostic.Severity.ToString().ToLowerInvariant(),
            diagnostic.Id,
            message,
            start.Line + 1,
            start.Character + 1,
            diagnostic.Location.SourceSpan.Length
        );
    }

    /// <summary>Under a fixed name, so that the result depends on the text alone and can be cached by it.</summary>
    private sealed class RuleText(string text) : AdditionalText
    {
        public override string Path => "Rules.topo";

        public override SourceText GetText(CancellationToken cancellationToken = default) => SourceText.From(text);
    }
}
