using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using TopologyDsl.Generator.Attributes;
using TopologyDsl.Generator.Binding;
using TopologyDsl.Generator.Emit;

namespace TopologyDsl.Generator;

/// <summary>
/// Compiles <c>.topo</c> files and <c>[Topology]</c> classes: read, bind, plan, emit. Each step's result compares by value,
/// so an edit repeats only the steps whose input it changed.
/// </summary>
[Generator(LanguageNames.CSharp)]
public sealed class TopologyGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var files = context
            .AdditionalTextsProvider.Where(static file => file.Path.EndsWith(".topo", StringComparison.OrdinalIgnoreCase))
            .Select(
                static (file, cancellation) =>
                    Guarded(new(file.Path, default, default), () => TopoParser.Parse(file.Path, file.GetText(cancellation)), Unread)
            )
            .WithTrackingName("Parse");
        var classes = context.SyntaxProvider.ForAttributeWithMetadataName(
            "TopologyDsl.TopologyAttribute",
            static (node, _) => node is TypeDeclarationSyntax,
            ReadClass
        );
        var handWritten = context.SyntaxProvider.CreateSyntaxProvider(
            static (node, _) => UserClasses.IsCandidate(node),
            static (found, cancellation) => UserClasses.Read((TypeDeclarationSyntax)found.Node, found.SemanticModel, cancellation)
        );

        var bound = files
            .Combine(handWritten.Collect())
            .Select(static (pair, _) => UserClasses.Attach(pair.Left, pair.Right))
            .Collect()
            .Combine(classes.Collect())
            .SelectMany(static (both, _) => ShadowDuplicates(both.Right.AddRange(both.Left)))
            .Select(static (topology, _) => Guarded(topology.Place, () => Binder.Bind(topology), failure => new Bound(null, [failure])))
            .WithTrackingName("Bind");

        var generated = bound
            .Select(static (result, _) => result.Model)
            .Where(static model => model is not null)
            .Select(static (model, _) => (Model: model!, Plans: StepPlanner.Plan(model!)))
            .WithTrackingName("Plan")
            .Select(static (planned, _) => (Hint: TopologyEmitter.HintName(planned.Model.Class), Code: Emit(planned.Model, planned.Plans)))
            .WithTrackingName("Emit");
        context.RegisterSourceOutput(generated, static (output, source) => output.AddSource(source.Hint, source.Code));

        // Only the diagnostics see the compilation, and only to tie their locations to its trees.
        var findings = bound.Select(static (result, _) => result.Findings).Where(static findings => findings.Count > 0);
        context.RegisterSourceOutput(
            findings.Combine(context.CompilationProvider),
            static (output, pair) =>
            {
                foreach (var finding in pair.Left)
                    output.ReportDiagnostic(finding.ToDiagnostic(pair.Right));
            }
        );
    }

    /// <summary>Roslyn would turn an exception into a mere warning, and drop the output of every other topology.</summary>
    internal static T Guarded<T>(Place place, Func<T> step, Func<Finding, T> onFailure)
    {
        try
        {
            return step();
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            string message = $"TopologyDsl failed on this topology, which is a bug in TopologyDsl: {fault.GetType().Name}: {fault.Message}";
            return onFailure(new(new(ProblemKind.GeneratorFailed, message.Replace('\n', ' ').Replace('\r', ' ')), place));
        }
    }

    private static TopologySyntax Unread(Finding failure) =>
        new(ClassModel.ForFile(["Unread"]), failure.Place, null) { Findings = [failure], IsShadowed = true };

    private static TopologySyntax ReadClass(GeneratorAttributeSyntaxContext found, CancellationToken cancellation)
    {
        var declaration = (TypeDeclarationSyntax)found.TargetNode;
        var reader = new TopologyAttributeReader((INamedTypeSymbol)found.TargetSymbol, found.SemanticModel.Compilation, cancellation);
        return Guarded(Place.Of(declaration.Identifier), () => reader.Read(found.Attributes[0], declaration), Unread);
    }

    private static string Emit(TopologyModel model, EquatableArray<RulePlan> plans) =>
        Guarded(
            default,
            () => new TopologyEmitter(model).Emit(plans),
            failure => $"#error {Problem.IdOf(failure.Problem.Kind)}: {failure.Problem.Message}"
        );

    private static IEnumerable<TopologySyntax> ShadowDuplicates(ImmutableArray<TopologySyntax> topologies)
    {
        var first = new Dictionary<string, TopologySyntax>();
        foreach (var topology in topologies)
        {
            string name = topology.Class.FullName.Replace("@", "");
            if (topology.IsShadowed || !first.TryGetValue(name, out var earlier))
            {
                yield return topology.IsShadowed ? topology : first[name] = topology;
                continue;
            }

            Problem problem = new(
                ProblemKind.DuplicateName,
                $"The topology '{name}' is already declared in {earlier.Place.Path}. Give this one another name."
            );
            yield return topology with
            {
                Findings = [new(problem, topology.Place)],
                IsShadowed = true,
            };
        }
    }
}
