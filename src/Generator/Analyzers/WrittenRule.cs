using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using TopologyDsl.Generator.Attributes;

namespace TopologyDsl.Generator.Analyzers;

/// <summary>
/// The arguments and initialisers with which C# code states a rule, by name, and what can be told from them without running it.
/// </summary>
internal sealed class WrittenRule
{
    private readonly Dictionary<string, IOperation> _parts = new(StringComparer.OrdinalIgnoreCase);

    public WrittenRule(
        IOperation whole,
        IEnumerable<IArgumentOperation> arguments,
        IObjectOrCollectionInitializerOperation? initializer = null
    )
    {
        Whole = whole;
        foreach (var argument in arguments.Where(argument => argument.Parameter is not null))
        {
            _parts[
                argument.Parameter!.Name switch
                {
                    "containers" => "source",
                    "contents" => "target",
                    var name => name,
                }
            ] = Innermost(argument.Value);
        }

        foreach (var assignment in initializer?.Initializers.OfType<ISimpleAssignmentOperation>() ?? [])
        {
            if (assignment.Target is IPropertyReferenceOperation property)
                _parts[property.Property.Name] = Innermost(assignment.Value);
        }
    }

    public IOperation Whole { get; }

    /// <summary>Known when the source layer is a property of a topology, whose generated code states its space.</summary>
    public Space? Space =>
        this["source"] is IPropertyReferenceOperation layer
        && layer
            .Property.ContainingType.GetAttributes()
            .FirstOrDefault(attribute => attribute.AttributeClass?.Name == "CompiledTopologyAttribute")
            is { ConstructorArguments: [{ Value: int space }] }
            ? (Space)space
            : null;

    public bool? DistanceHasUnit =>
        this["distance"] is not IInvocationOperation call || !call.TargetMethod.ContainingType.IsRuntimeType("Distance") ? null
        : call.Arguments.FirstOrDefault(argument => argument.Parameter?.Name == "unit") is not { } unit ? true
        : unit.Value.ConstantValue.Value is int value ? (LengthUnit)value != LengthUnit.None
        : null;

    public IOperation? this[string name] => _parts.TryGetValue(name, out var part) ? part : null;

    public static IOperation Outermost(IOperation value) => value.Parent is IConversionOperation conversion ? Outermost(conversion) : value;

    public TEnum? Constant<TEnum>(string name)
        where TEnum : struct, Enum => this[name]?.ConstantValue.Value is int value ? (TEnum)(object)value : null;

    /// <summary>Null unless both layers' types show their shapes, and the rule takes those shapes as they are.</summary>
    public PairCondition? ToCondition(Relation relation, string? pattern) =>
        (this["sourceForm"] ?? this["targetForm"]) is null
        && this["source"] is { } source
        && this["target"] is { } target
        && source.Type.LayerShape() is { } sourceShape
        && target.Type.LayerShape() is { } targetShape
            ? new(Space ?? default, NameOf(source), sourceShape, relation, NameOf(target), targetShape)
            {
                Pattern = pattern,
                In3D = this["in3D"]?.ConstantValue.Value as bool?,
                Boundary = Constant<BoundaryRule>("boundary"),
            }
            : null;

    private static IOperation Innermost(IOperation value) =>
        value is IConversionOperation { IsImplicit: true } conversion ? Innermost(conversion.Operand) : value;

    private static string NameOf(IOperation layer) => (layer as IMemberReferenceOperation)?.Member.Name ?? layer.Syntax.ToString();
}
