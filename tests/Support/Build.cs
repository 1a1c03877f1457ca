using System.Collections.Immutable;
using System.Reflection;
using System.Runtime.Loader;
using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;
using Microsoft.CodeAnalysis.Text;
using TopologyDsl.Generator;

namespace TopologyDsl.Tests;

internal sealed class TopoFile(string path, SourceText text) : AdditionalText
{
    public TopoFile(string path, string text)
        : this(path, SourceText.From(text, Encoding.UTF8)) { }

    public override string Path => path;

    public override SourceText GetText(CancellationToken cancellationToken = default) => text;
}

/// <summary>A compilation in memory with the real generator, under the strictest settings that a user might have.</summary>
internal sealed class Build
{
    public static readonly ImmutableArray<MetadataReference> References =
    [
        .. Basic.Reference.Assemblies.Net100.References.All,
        MetadataReference.CreateFromFile(typeof(TopologyEngine).Assembly.Location),
        MetadataReference.CreateFromFile(typeof(NetTopologySuite.Geometries.Geometry).Assembly.Location),
    ];

    public Build(
        IEnumerable<TopoFile> files,
        IEnumerable<string> sources,
        LanguageVersion language = LanguageVersion.CSharp13,
        NullableContextOptions nullable = NullableContextOptions.Enable,
        DocumentationMode documentation = DocumentationMode.Parse,
        OutputKind kind = OutputKind.DynamicallyLinkedLibrary
    )
    {
        var parse = new CSharpParseOptions(language, documentation);
        Input = CSharpCompilation.Create(
            $"Built{Guid.NewGuid():N}",
            sources.Select((source, i) => CSharpSyntaxTree.ParseText(source, parse, $"Source{i}.cs", Encoding.UTF8)),
            References,
            new(kind, nullableContextOptions: nullable, warningLevel: 9999, optimizationLevel: OptimizationLevel.Release)
        );
        Driver = CSharpGeneratorDriver
            .Create(
                [new TopologyGenerator().AsSourceGenerator()],
                files,
                parse,
                driverOptions: new(default, trackIncrementalGeneratorSteps: true)
            )
            .RunGeneratorsAndUpdateCompilation(Input, out var output, out var reported);
        (Output, Reported) = (output, reported);
    }

    public CSharpCompilation Input { get; }

    public Compilation Output { get; }

    public GeneratorDriver Driver { get; }

    /// <summary>What the generator reported, notes included.</summary>
    public ImmutableArray<Diagnostic> Reported { get; }

    /// <summary>What the C# compiler has to say about the user's code and the generated code together.</summary>
    public Diagnostic[] FromCompiler => [.. Output.GetDiagnostics().Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning)];

    public string Generated => string.Concat(Driver.GetRunResult().GeneratedTrees.Select(tree => tree.ToString()));

    public static Build Topo(string rules, params string[] sources) => new([new("Rules.topo", rules)], sources);

    public static Build CSharp(params string[] sources) => new([], sources);

    public Assembly Load()
    {
        Assert.Empty(
            Reported.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error).Select(diagnostic => diagnostic.ToString())
        );
        using var image = new MemoryStream();
        var result = Output.Emit(image, options: new(debugInformationFormat: DebugInformationFormat.Embedded));
        Assert.Equal(
            "",
            string.Join("\n", result.Diagnostics.Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning).Take(5))
        );
        image.Position = 0;
        return new AssemblyLoadContext(null).LoadFromStream(image);
    }

    public Type LoadTopology() => Load().GetTypes().Single(type => type.IsSubclassOf(typeof(TopologyEngine)));

    public Driven Start() => new((TopologyEngine)Activator.CreateInstance(LoadTopology(), nonPublic: true)!);
}
