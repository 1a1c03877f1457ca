using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;
using TopologyDsl.Generator.Attributes;

namespace TopologyDsl.Generator.Analyzers;

/// <summary>
/// Reports at compile time the rules and queries that the engine would refuse at run time, as far as constants and types show it.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class RunTimeRuleAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        ImmutableArray.Create(
            Descriptors.BadThreshold,
            Descriptors.WrongUnit,
            Descriptors.MalformedPattern,
            Descriptors.NeverMatches,
            Descriptors.FlatLayerIn3D,
            Descriptors.ClauseDoesNotApply,
            Descriptors.TestsEveryPair,
            Descriptors.UnstatedDimensions
        );

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterOperationAction(CheckCall, OperationKind.Invocation);
        context.RegisterOperationAction(CheckDefinition, OperationKind.ObjectCreation);
    }

    private static void CheckCall(OperationAnalysisContext context)
    {
        var call = (IInvocationOperation)context.Operation;
        var (type, name) = (call.TargetMethod.ContainingType, call.TargetMethod.Name);
        if (type.IsRuntimeType("Distance") && call.Arguments.FirstOrDefault(argument => argument.Parameter?.Name == "value") is { } length)
        {
            Report(context, length.Value.ConstantValue.Value is double value ? RuleChecks.CheckLength(value) : null, length.Value);
        }
        else if (type.IsRuntimeType("Quantifier") && call.Arguments is [{ Value.ConstantValue.Value: int count } argument])
        {
            Report(context, RuleChecks.CheckCount(count, isLeast: name == "AtLeast"), argument.Value);
        }
        else if (
            type.IsRuntimeType("TopologyEngine")
            && name is "AddContainmentRule" or "AddDistanceRule" or "Query"
            && call.Arguments.Length >= 3
        )
        {
            var rule = new WrittenRule(call, call.Arguments);
            Check(
                context,
                rule,
                name == "Query" ? rule.Constant<Relation>("relation")
                    : name == "AddDistanceRule" ? Relation.WithinDistance
                    : Relation.Contains,
                isComplete: true
            );
        }
    }

    private static void CheckDefinition(OperationAnalysisContext context)
    {
        var creation = (IObjectCreationOperation)context.Operation;
        if (!creation.Type.IsRuntimeType("RuleDefinition") || creation.Arguments.Length != 3)
            return;

        // A definition that is kept in a variable may be finished later with a 'with' expression.
        var rule = new WrittenRule(creation, creation.Arguments, creation.Initializer);
        bool isComplete =
            WrittenRule.Outermost(creation).Parent is IArgumentOperation { Parent: IInvocationOperation call }
            && call.TargetMethod.ContainingType.IsRuntimeType("TopologyEngine");
        Check(context, rule, rule["pattern"] is null ? rule.Constant<Relation>("relation") : Relation.Relates, isComplete);
    }

    private static void Check(OperationAnalysisContext context, WrittenRule rule, Relation? relation, bool isComplete)
    {
        string? pattern = rule["pattern"]?.ConstantValue.Value as string;
        if (relation is not { } known || !Enum.IsDefined(typeof(Relation), known) || (rule["pattern"] is not null && pattern is null))
            return;
        if (pattern is not null && Report(context, RuleChecks.CheckPattern(pattern), rule["pattern"]!))
            return;
        if (!isComplete && known == Relation.Relates && pattern is null)
            return;

        var relationSyntax = rule["pattern"] ?? rule["relation"] ?? rule.Whole;
        if (
            isComplete
            && (rule["distance"] is null or IInvocationOperation)
            && Report(
                context,
                RuleChecks.CheckArguments(known, rule["distance"] is not null, pattern is not null),
                rule["distance"] ?? relationSyntax
            )
        )
        {
            return;
        }

        if (
            rule.Space is { } space
            && rule.DistanceHasUnit is { } hasUnit
            && Report(context, RuleChecks.CheckUnit(hasUnit, space), rule["distance"]!)
        )
        {
            return;
        }

        if (rule.ToCondition(known, pattern?.ToUpperInvariant()) is not { } condition || RuleChecks.Check(condition) is not { } problem)
            return;
        if (problem.Kind != ProblemKind.UnstatedDimensions || (isComplete && rule["in3D"] is null))
            Report(context, problem, rule[$"{problem.Clause}"] ?? relationSyntax);
    }

    private static bool Report(OperationAnalysisContext context, Problem? problem, IOperation at)
    {
        if (problem is not null)
            context.ReportDiagnostic(Diagnostic.Create(Descriptors.For(problem.Kind), at.Syntax.GetLocation(), problem.Message));
        return problem is not null;
    }
}
