using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using TopologyDsl.CodeFixes;

namespace TopologyDsl.Tests.Generator;

public class CodeFixTests
{
    [Theory]
    [InlineData("""[Rule("⟦Zone|Zones⟧", Relation.Contains, "Trucks")] PAIR""")]
    [InlineData("""[Rule(nameof(⟦Zone|Zones⟧), Relation.Contains, "Trucks")] PAIR""")]
    [InlineData("""[Rule("Zones", Relation.Contains, "Trucks", Where = "Name = \"a\" and ⟦Sped|Speed⟧ > 1")] PAIR""")]
    [InlineData("""[Rule("Zones", Relation.WithinDistance, "Trucks", Distance = "5 ⟦meters|m⟧")] PAIR""")]
    [InlineData(
        """[Rule(⟦nameof(Trucks)|"Zones"⟧, Relation.Contains, ⟦"Zones"|nameof(Trucks)⟧)] public partial PairRule<⟦long, string|string, long⟧> R { get; }"""
    )]
    [InlineData(
        """[Rule(⟦"Trucks"|"Zones"⟧, Relation.Covers, ⟦"Zones", Target|"Trucks", Source⟧Count = "no")] public partial FeatureRule<long> R { get; }"""
    )]
    [InlineData("""[Layer] public ⟦|partial ⟧LineLayer<int> L ⟦{ get; set; } = null!;|{ get; }⟧""")]
    [InlineData("""[Layer] ⟦|partial ⟧LineLayer<int> L ⟦=> null!;|{ get; }⟧""")]
    public async Task A_member_is_mended(string members) => await AssertFixed(new(AttributeDiagnosticTests.Class(members)));

    [Fact]
    public async Task A_class_is_made_partial() =>
        await AssertFixed(new("using TopologyDsl;\n[Topology(Space.Planar)]\n⟦|partial ⟧class T\n{\n}\n"));

    [Fact]
    public async Task A_missing_filter_method_is_added_with_the_signature_that_the_rule_needs()
    {
        string mended = await Fix(
            AttributeDiagnosticTests.Class("[Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Where = nameof(TooFast))] PAIR")
        );

        Assert.Contains(
            "\n\n    private static bool TooFast(in Zone source, in Truck target) => throw new System.NotImplementedException();\n}",
            mended
        );
        Assert.Empty(Build.CSharp(mended).Reported);
    }

    private static async Task AssertFixed(Marked marked)
    {
        Assert.Equal(marked.Right, await Fix(marked.Wrong));
        Assert.Empty(Build.CSharp(marked.Right).Reported);
    }

    private static async Task<string> Fix(string code)
    {
        using var workspace = new AdhocWorkspace();
        var document = workspace
            .AddProject("P", LanguageNames.CSharp)
            .WithMetadataReferences(Build.References)
            .WithCompilationOptions(new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary))
            .AddDocument("Source0.cs", code);
        var diagnostic = Assert.Single(Build.CSharp(code).Reported);
        var actions = new List<CodeAction>();
        TopologyFix[] fixes = [new MakePartialFix(), new CorrectNameFix(), new AddFilterMethodFix(), new SwapOperandsFix()];
        foreach (var fix in fixes.Where(fix => fix.FixableDiagnosticIds.Contains(diagnostic.Id)))
            await fix.RegisterCodeFixesAsync(new CodeFixContext(document, diagnostic, (action, _) => actions.Add(action), default));

        var changes = (await Assert.Single(actions).GetOperationsAsync(default)).OfType<ApplyChangesOperation>().Single();
        return (await changes.ChangedSolution.GetDocument(document.Id)!.GetTextAsync()).ToString();
    }
}
